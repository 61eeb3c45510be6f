import type {
  DirectionSummaryState,
  ResultsState,
  SummaryState,
} from '../../model/generated/types.js';
import { formatCount, formatPercent, formatTime, numberOf } from '../format.js';
import {
  healthOf,
  rowKeyText,
  reasonText,
  statusText,
  subtitleOf,
  titleOf,
} from '../session-row.js';
import type { SessionRow } from '../session-row.js';
import { Charts } from './charts.js';
import { byId, element, setChildren, showText, buttonGroup } from './dom.js';
import { pointOf, readHistory, type ChartPoint } from './history.js';
import { agentNowMs, readResource } from './restconf.js';

const minuteMs = 60_000;
const settleMs = 80;

const delayHeading = ({ display }: SessionRow): string =>
  display.isOneWay ? 'One-way delay (the slower way, if synchronised)' : 'Round trip';

/** The selected session: its history as charts, and its figures in each direction. */
export class DetailPanel {
  readonly charts = new Charts();
  private session?: SessionRow;
  private rangeMs = 15 * minuteMs;
  private span: 'latest' | 'total' = 'latest';
  private points: ChartPoint[] = [];
  private results: ResultsState = {};
  private loading = new AbortController();

  constructor() {
    const ranges = { '15 min': 15, '1 h': 60, '6 h': 360, '24 h': 1440 };
    buttonGroup(byId('ranges'), Object.entries(ranges), (minutes) => {
      this.rangeMs = minutes * minuteMs;
      this.reload();
    });
    const spans = { 'Last interval': 'latest', 'Whole run': 'total' } as const;
    buttonGroup(byId('spans'), Object.entries(spans), (span) => {
      this.span = span;
      this.showResults();
    });
  }

  show(session?: SessionRow): void {
    const isAnother =
      (session && rowKeyText(session)) !== (this.session && rowKeyText(this.session));
    this.session = session;
    byId('detail').hidden = !session;
    if (isAnother) this.reload();
    if (!session) return;
    setChildren(byId('title'), titleOf(session));
    setChildren(byId('subtitle'), subtitleOf(session));
    setChildren(byId('delay-heading'), delayHeading(session));
    setChildren(byId('status'), statusText(session));
    byId('status').className = `status ${healthOf(session)}`;
    showText(byId('reason'), reasonText(session));
    byId('reason').className = healthOf(session);
  }

  intervalClosed(session: SessionRow, interval: SummaryState): void {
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
    showText(byId('no-history'), undefined);
    // The read waits a moment, as a held arrow key passes over many sessions.
    setTimeout(() => void this.load(signal), settleMs);
  }

  private async load(signal: AbortSignal): Promise<void> {
    if (!this.session || signal.aborted) return;
    try {
      await this.readResults(this.session, signal);
      this.add(await readHistory(this.session, agentNowMs() - this.rangeMs, signal));
    } catch (error) {
      if (!signal.aborted) showText(byId('no-history'), `No history: ${(error as Error).message}.`);
    }
  }

  private async readResults({ resource }: SessionRow, signal: AbortSignal): Promise<void> {
    const reply = (await readResource(resource, signal)) as
      { 'twamp-agent:results': ResultsState } | undefined;
    this.results = reply?.['twamp-agent:results'] ?? {};
    this.showResults();
  }

  private showResults(): void {
    showFigures(this.results[this.span] ?? this.results.total);
  }

  /** An interval may come both from history and from the event stream, and in either order. */
  private add(points: ChartPoint[]): void {
    const byEnd = new Map([...this.points, ...points].map((point) => [point.endSeconds, point]));
    const oldestSeconds = (agentNowMs() - this.rangeMs) / 1000;
    this.points = [...byEnd.values()]
      .filter(({ endSeconds }) => endSeconds > oldestSeconds)
      .sort((a, b) => a.endSeconds - b.endSeconds);
    this.charts.show(this.points);
    showText(
      byId('no-history'),
      this.points.length > 0 ? undefined : 'No interval has closed in this time.',
    );
  }
}

const directions = { 'round-trip': 'Round trip', forward: 'Out', reverse: 'Back' } as const;

interface FigureLine {
  heading: string;
  text: (direction: DirectionSummaryState) => string;
  /** The figure's one-way values include the offset between the two clocks. */
  needsClocks?: boolean;
}

const delayLine = (heading: string, figure: 'min' | 'p50' | 'p99'): FigureLine => ({
  heading,
  text: ({ delay }) => formatTime(numberOf(delay?.[figure])),
  needsClocks: true,
});

const lines: FigureLine[] = [
  { heading: 'Loss', text: (path) => formatPercent(numberOf(path['loss-ratio'])) },
  delayLine('Least delay', 'min'),
  delayLine('Median delay', 'p50'),
  delayLine('99th percentile', 'p99'),
  { heading: 'Variation (PDV)', text: ({ pdv }) => formatTime(numberOf(pdv?.p99)) },
  { heading: 'Reordered', text: (path) => formatCount(numberOf(path['reordered-packets'])) },
  { heading: 'Hops', text: ({ hops }) => formatCount(hops) },
];

/** Shows one summary as a table, with a column for each direction. */
function showFigures(summary: SummaryState = {}): void {
  const hasClockOffset =
    !summary.synchronized && Boolean(summary.forward?.delay ?? summary.reverse?.delay);
  const headings = Object.values(directions).map((text) => element('th', { scope: 'col' }, text));
  const rows = lines.map(({ heading, text, needsClocks }) => {
    const cells = (Object.keys(directions) as (keyof typeof directions)[]).map((direction) => {
      const isMarked = hasClockOffset && needsClocks && direction !== 'round-trip';
      return element('td', isMarked ? { class: 'doubtful' } : {}, text(summary[direction] ?? {}));
    });
    return element('tr', {}, element('th', { scope: 'row' }, heading), ...cells);
  });
  setChildren(byId('figures'), element('tr', {}, element('td'), ...headings), ...rows);
  const warning = '* The clocks are not synchronised: one-way delay includes their offset.';
  setChildren(
    byId('footnote'),
    [countsOf(summary), hasClockOffset && warning].filter(Boolean).join('\n'),
  );
}

function countsOf(summary: SummaryState): string {
  const counts = {
    'probes sent': summary['sent-packets'],
    'lost in an unknown direction': summary['unattributed-lost-packets'],
    'skipped by this host': summary['skipped-packets'],
    'dropped by this host': summary['host-dropped-packets'],
  };
  return Object.entries(counts)
    .filter(([, count]) => Number(count) > 0)
    .map(([what, count]) => `${formatCount(Number(count))} ${what}`)
    .join(' · ');
}
