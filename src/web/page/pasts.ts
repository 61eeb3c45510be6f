import type { GetReportOutput } from '../../model/generated/types.js';
import { periodInput, stepMsFor, type Period, type ReportedSession } from '../report.js';
import { rowKeyText, type RowKey } from '../session-row.js';
import { periodOfRange, refreshMsOf, stripSteps, type TimeRange } from '../time-range.js';
import { agentNowMs, invokeOperation } from './restconf.js';

/** Rows that are only scrolled past are not read. */
const settleMs = 120;
const retryMs = 5000;
const maxKept = 500;

export async function readPast(
  { name, member }: RowKey,
  period: Period,
  { maxSteps, figures }: { maxSteps: number; figures: boolean },
  signal: AbortSignal,
): Promise<ReportedSession> {
  // A period that was rounded outwards keeps the step of its nominal length.
  const step = stepMsFor(period, maxSteps * 1.05) / 1000;
  const input = { name, member, ...periodInput(period), step, figures };
  const report = (await invokeOperation('get-report', input, signal)) as GetReportOutput;
  return report.session?.find((session) => session.member === member) ?? { name };
}

export type Past = ReportedSession | Error;

/** The past of the rows in view, read one row at a time so that the agent hardly notices. */
export class Pasts {
  private range: TimeRange = '24h';
  private readonly kept = new Map<string, { past: Past; staleAtMs: number }>();
  private wanted: readonly RowKey[] = [];
  private reading?: AbortController;
  private timer?: number;

  constructor(private readonly onRead: () => void) {
    setInterval(() => void this.readStale(), 1000);
  }

  of(row: RowKey): Past | undefined {
    return this.kept.get(rowKeyText(row))?.past;
  }

  want(rows: readonly RowKey[]): void {
    if (rows.map(rowKeyText).join() === this.wanted.map(rowKeyText).join()) return;
    this.wanted = rows;
    this.settle();
  }

  setRange(range: TimeRange): void {
    this.range = range;
    this.kept.clear();
    this.reading?.abort();
    this.settle();
  }

  private settle(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      void this.readStale();
    }, settleMs);
  }

  /** A row that shows nothing yet comes before one that is out of date. */
  private nextStale(): RowKey | undefined {
    if (this.timer !== undefined || document.hidden) return undefined;
    const isStale = (row: RowKey): boolean =>
      (this.kept.get(rowKeyText(row))?.staleAtMs ?? 0) <= performance.now();
    return this.wanted.find((row) => !this.of(row)) ?? this.wanted.find(isStale);
  }

  private async readStale(): Promise<void> {
    if (this.reading) return;
    const { signal } = (this.reading = new AbortController());
    for (let row = this.nextStale(); row; row = this.nextStale()) {
      const period = periodOfRange(this.range, agentNowMs());
      const past = await readPast(
        row,
        period,
        { maxSteps: stripSteps, figures: false },
        signal,
      ).catch((error: Error) => error);
      if (signal.aborted) break;
      this.keep(rowKeyText(row), past);
      this.onRead();
    }
    this.reading = undefined;
  }

  private keep(key: string, past: Past): void {
    const freshMs = past instanceof Error ? retryMs : refreshMsOf(this.range, agentNowMs());
    this.kept.delete(key);
    this.kept.set(key, { past, staleAtMs: performance.now() + freshMs });
    const [oldest = ''] = this.kept.keys();
    if (this.kept.size > maxKept) this.kept.delete(oldest);
  }
}
