import {
  healthOf,
  keyOf,
  reasonText,
  statusText,
  subtitleOf,
  titleOf,
  type Session,
} from '../session.js';
import type { Results, Summary } from '../summary.js';
import { Charts } from './charts.js';
import { byId, fill, say, segments } from './dom.js';
import { showFigures } from './figures.js';
import { pointOf, readHistory, type Point } from './history.js';
import { agentNow, read } from './restconf.js';

const minutes = 60_000;
const settleMs = 80;

const delayHeading = ({ protocol }: Session): string =>
  protocol === 'owamp' ? 'One-way delay (the slower way, if synchronised)' : 'Round trip';

/** The selected session: its history as charts, and its figures in each direction. */
export class Detail {
  readonly charts = new Charts();
  private session?: Session;
  private rangeMs = 15 * minutes;
  private span: 'latest' | 'total' = 'latest';
  private points: Point[] = [];
  private results: Results = {};
  private loading = new AbortController();

  constructor() {
    const ranges = { '15 min': 15, '1 h': 60, '6 h': 360, '24 h': 1440 };
    segments(byId('ranges'), Object.entries(ranges), (range) => {
      this.rangeMs = range * minutes;
      this.reload();
    });
    const spans = { 'Last interval': 'latest', 'Whole run': 'total' } as const;
    segments(byId('spans'), Object.entries(spans), (span) => {
      this.span = span;
      this.showResults();
    });
  }

  show(session?: Session): void {
    const isAnother = (session && keyOf(session)) !== (this.session && keyOf(this.session));
    this.session = session;
    byId('detail').hidden = !session;
    if (isAnother) this.reload();
    if (!session) return;
    fill(byId('title'), titleOf(session));
    fill(byId('subtitle'), subtitleOf(session));
    fill(byId('delay-heading'), delayHeading(session));
    fill(byId('status'), statusText(session));
    byId('status').className = `status ${healthOf(session)}`;
    say(byId('reason'), reasonText(session));
    byId('reason').className = healthOf(session);
  }

  intervalClosed(session: Session, interval: Summary): void {
    if (session !== this.session) return;
    this.add([pointOf(interval)]);
    this.readResults(session, this.loading.signal).catch(() => {});
  }

  reload(): void {
    this.loading.abort();
    const { signal } = (this.loading = new AbortController());
    this.points = [];
    this.results = {};
    this.charts.show([]);
    this.showResults();
    say(byId('no-history'), undefined);
    // A held arrow key passes many sessions that no one means to read.
    setTimeout(() => void this.load(signal), settleMs);
  }

  private async load(signal: AbortSignal): Promise<void> {
    if (!this.session || signal.aborted) return;
    try {
      await this.readResults(this.session, signal);
      this.add(await readHistory(this.session, agentNow() - this.rangeMs, signal));
    } catch (error) {
      if (!signal.aborted) say(byId('no-history'), `No history: ${(error as Error).message}.`);
    }
  }

  private async readResults({ resource }: Session, signal: AbortSignal): Promise<void> {
    const reply = (await read(resource, signal)) as { 'twamp-agent:results': Results } | undefined;
    this.results = reply?.['twamp-agent:results'] ?? {};
    this.showResults();
  }

  private showResults(): void {
    showFigures(this.results[this.span] ?? this.results.total);
  }

  /** An interval may come both from history and from the event stream, and in either order. */
  private add(points: Point[]): void {
    const byEnd = new Map([...this.points, ...points].map((point) => [point.end, point]));
    const oldest = (agentNow() - this.rangeMs) / 1000;
    this.points = [...byEnd.values()]
      .filter(({ end }) => end > oldest)
      .sort((a, b) => a.end - b.end);
    this.charts.show(this.points);
    say(
      byId('no-history'),
      this.points.length > 0 ? undefined : 'No interval has closed in this time.',
    );
  }
}
