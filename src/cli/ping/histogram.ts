import { type ProbeRecord, nsPerSecond } from '../../stats/index.js';
import { formatCount, formatTime } from '../../web/format.js';
import { alignColumns } from '../common/columns.js';

/** Bucket edges: ten steps a decade, at round numbers (the R10 series). */
const steps = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8];
const maxRows = 10;
const maxBarWidth = 36;

const lowerEdgeNs = (step: number): number =>
  (steps[step % steps.length] ?? 1) * 10 ** Math.floor(step / steps.length);

function stepOf(delayNs: number): number {
  const near = Math.round(steps.length * Math.log10(delayNs));
  return delayNs < lowerEdgeNs(near) ? near - 1 : near;
}

/** The histogram of round trips, or with OWAMP a histogram for each direction. */
export class TerminalHistograms {
  private readonly byPath = {
    roundTrip: new TerminalHistogram(),
    forward: new TerminalHistogram(),
    reverse: new TerminalHistogram(),
  };
  /** Unsynchronised clocks can give negative delays, which a logarithmic scale cannot show. */
  private hasNegative = false;

  add(record: ProbeRecord): void {
    const path = record.direction ?? 'roundTrip';
    this.byPath[path].add(record[path]);
    this.hasNegative ||= (record[path] ?? 0) < 0;
  }

  /** The lines of each histogram; none at all if any delay was negative. */
  paragraphs(): string[][] {
    return Object.entries(this.hasNegative ? {} : this.byPath).map(([path, histogram]) => {
      const lines = histogram.lines();
      return path === 'roundTrip' || lines.length === 0 ? lines : [path, ...lines];
    });
  }
}

/** Delays on a logarithmic scale, in memory that does not grow with the run. */
export class TerminalHistogram {
  private readonly counts = new Map<number, number>();

  add(delayNs: number | undefined): void {
    if (delayNs === undefined) return;
    const step = stepOf(Math.max(delayNs, 1));
    this.counts.set(step, (this.counts.get(step) ?? 0) + 1);
  }

  lines(): string[] {
    if (this.counts.size === 0) return [];
    const first = Math.min(...this.counts.keys());
    const span = Math.max(...this.counts.keys()) - first + 1;
    const stride = Math.ceil(span / maxRows);
    const rows = Array.from({ length: Math.ceil(span / stride) }, (_, row) => {
      const from = first + row * stride;
      const within = [...this.counts].filter(([step]) => step >= from && step < from + stride);
      return { from, count: within.reduce((sum, [, count]) => sum + count, 0) };
    });
    const maxCount = Math.max(...rows.map(({ count }) => count));
    const time = (step: number): string => formatTime(lowerEdgeNs(step) / nsPerSecond);
    return alignColumns(
      rows.map(({ from, count }) => [time(from), '–', time(from + stride), formatCount(count)]),
      0,
    ).map((label, row) =>
      `  ${label}  ${'█'.repeat(Math.ceil((maxBarWidth * (rows[row]?.count ?? 0)) / maxCount))}`.trimEnd(),
    );
  }
}
