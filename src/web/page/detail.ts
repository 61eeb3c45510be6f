import type { ResultsState, SummaryState } from '../../model/generated/types.js';
import { formatAvailability } from '../format.js';
import { msPer, periodOf, type Period, type ReportedSession } from '../report.js';
import {
  healthOf,
  rowKeyText,
  reasonText,
  statusText,
  subtitleOf,
  titleOf,
  type SessionRow,
} from '../session-row.js';
import { periodOfRange, refreshMsOf, type TimeRange } from '../time-range.js';
import { Charts } from './charts.js';
import { byId, setChildren, showText, buttonGroup } from './dom.js';
import { showFigures } from './figure-table.js';
import { pointOf, pointOfStep, readHistory, withGaps, type ChartPoint } from './history.js';
import { readPast } from './pasts.js';
import { agentNowMs, readResource } from './restconf.js';
import { stripOf, timesKey } from './strip.js';

const settleMs = 80;
const chartSteps = { maxSteps: 200, figures: true };
/** Up to this long, a chart shows single intervals while they are stored. */
const intervalsUpToMs = 1.1 * msPer.hour;

const delayHeading = ({ display }: SessionRow): string =>
  display.isOneWay ? 'One-way delay (the slower way, if synchronised)' : 'Round trip';

/** The selected session: its past as a strip and as charts, and its figures in each direction. */
export class DetailPanel {
  readonly charts: Charts;
  private session?: SessionRow;
  private range: TimeRange = '24h';
  private span: 'latest' | 'total' | 'range' = 'latest';
  private past?: ReportedSession;
  /** Set while the charts show single intervals, to which the event stream adds. */
  private intervals?: Map<number, ChartPoint>;
  private results: ResultsState = {};
  private loading = new AbortController();
  private timer?: number;

  constructor(onZoom: (period: Period) => void) {
    this.charts = new Charts(onZoom);
    const spans = {
      'Last interval': 'latest',
      'Whole run': 'total',
      'This range': 'range',
    } as const;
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

  setRange(range: TimeRange): void {
    this.range = range;
    // Beside the charts of another day, the last interval's figures would mislead.
    if (typeof range !== 'string') (byId('spans').lastElementChild as HTMLElement).click();
    this.reload();
  }

  intervalClosed(session: SessionRow, interval: SummaryState): void {
    if (session !== this.session) return;
    if (this.intervals) this.addIntervals(this.intervals, [pointOf(interval)]);
    this.readResults(session, this.loading.signal).catch(() => {});
  }

  reload(): void {
    this.loading.abort();
    this.loading = new AbortController();
    this.past = this.intervals = undefined;
    this.results = {};
    this.charts.show([]);
    this.showResults();
    showText(byId('no-history'), undefined);
    // The read waits a moment, as a held arrow key passes over many sessions.
    this.loadIn(settleMs);
  }

  private loadIn(delayMs: number): void {
    clearTimeout(this.timer);
    if (delayMs < Infinity) this.timer = setTimeout(() => void this.load(), delayMs);
  }

  private async load(): Promise<void> {
    const { session } = this;
    const { signal } = this.loading;
    if (!session) return;
    if (document.hidden) return this.loadIn(1000);
    try {
      await this.readResults(session, signal);
      const period = periodOfRange(this.range, agentNowMs());
      this.past = await readPast(session, period, chartSteps, signal);
      this.showResults();
      await this.chart(session, this.past, signal);
      this.loadIn(refreshMsOf(this.range, agentNowMs()));
    } catch (error) {
      if (signal.aborted) return;
      showText(byId('no-history'), `No history: ${(error as Error).message}.`);
      this.loadIn(5000);
    }
  }

  /** With a preset, the charts of a young session begin where its results do. */
  private async chart(row: SessionRow, past: ReportedSession, signal: AbortSignal): Promise<void> {
    const { step: steps = [] } = past;
    const whole = periodOf(past);
    const first = steps.findIndex((step) => step.availability ?? step['sent-packets']);
    const isYoung = typeof this.range === 'string' && (first < 0 || first > steps.length / 2);
    const period = isYoung
      ? { ...whole, sinceMs: periodOf(steps.at(first) ?? past).sinceMs }
      : whole;
    if (period.untilMs - period.sinceMs <= intervalsUpToMs) {
      const points = await readHistory(row, this.unsettledPartOf(period), signal);
      // Single intervals are kept for days, and roll-ups for much longer.
      if (points.length > 0 || first < 0 || this.intervals?.size) {
        return this.addIntervals((this.intervals ??= new Map<number, ChartPoint>()), points);
      }
    }
    if (isYoung && first > 0) {
      return this.chart(row, await readPast(row, period, chartSteps, signal), signal);
    }
    this.intervals = undefined;
    this.showPoints(first < 0 ? [] : steps.flatMap(pointOfStep), whole);
  }

  /** Of the intervals on show only the newest can change, when a loss's direction is proven. */
  private unsettledPartOf({ sinceMs, untilMs }: Period): Period {
    const newestMs = 1000 * [...(this.intervals?.keys() ?? [])].reduce((a, b) => Math.max(a, b), 0);
    return { sinceMs: Math.max(sinceMs, newestMs - 5 * msPer.minute), untilMs };
  }

  /** An interval may come both from history and from the event stream, and in either order. */
  private addIntervals(intervals: Map<number, ChartPoint>, points: ChartPoint[]): void {
    const isPreset = typeof this.range === 'string';
    const period = periodOfRange(this.range, agentNowMs());
    for (const point of points) intervals.set(point.endSeconds, point);
    for (const { startSeconds, endSeconds } of intervals.values()) {
      const isAfter = !isPreset && startSeconds * 1000 >= period.untilMs;
      if (isAfter || endSeconds * 1000 <= period.sinceMs) intervals.delete(endSeconds);
    }
    const sorted = [...intervals.values()].sort((a, b) => a.endSeconds - b.endSeconds);
    this.showPoints(withGaps(sorted), isPreset ? undefined : period);
  }

  private showPoints(points: ChartPoint[], period?: Period): void {
    this.charts.show(points, period);
    showText(
      byId('no-history'),
      points.length > 0 ? undefined : 'Nothing is stored for this time.',
    );
  }

  private async readResults({ resource }: SessionRow, signal: AbortSignal): Promise<void> {
    const reply = (await readResource(resource, signal)) as
      { 'twamp-agent:results': ResultsState } | undefined;
    this.results = reply?.['twamp-agent:results'] ?? {};
    this.showResults();
  }

  private showResults(): void {
    const { past, span, results } = this;
    showFigures(span === 'range' ? past : (results[span] ?? results.total), span !== 'range');
    setChildren(byId('past'), stripOf(past));
    setChildren(byId('times'), ...(past ? timesKey(past) : []));
    const verdict = past?.['objectives-met'] ? ' · objectives met' : ' · an objective is missed';
    const availability = past?.availability && formatAvailability(past.availability);
    const isJudged = availability && past?.['objectives-met'] !== undefined;
    setChildren(byId('availability'), (availability ?? '') + (isJudged ? verdict : ''));
  }
}
