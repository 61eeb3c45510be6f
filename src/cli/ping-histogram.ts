import { type PacketRecord, second } from '../stats/index.js';
import { formatCount, formatTime } from '../web/format.js';
import { alignColumns } from './columns.js';

/** Ten steps a decade, at round numbers (the R10 series). */
const steps = [1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8];
const mostRows = 10;
const widestBar = 36;

const edgeOf = (step: number): number =>
  (steps[step % steps.length] ?? 1) * 10 ** Math.floor(step / steps.length);

function stepOf(nanoseconds: number): number {
  const near = Math.round(steps.length * Math.log10(nanoseconds));
  return nanoseconds < edgeOf(near) ? near - 1 : near;
}

/** The round trip's histogram, or one for each way that has one-way packets. */
export class DelayHistograms {
  readonly #byPath = {
    roundTrip: new DelayHistogram(),
    forward: new DelayHistogram(),
    reverse: new DelayHistogram(),
  };
  /** A logarithmic scale has no room for what unsynchronised clocks can give. */
  #hasNegative = false;

  add(record: PacketRecord): void {
    const path = record.direction ?? 'roundTrip';
    this.#byPath[path].add(record[path]);
    this.#hasNegative ||= (record[path] ?? 0) < 0;
  }

  /** A paragraph for each. */
  parts(): string[][] {
    return Object.entries(this.#hasNegative ? {} : this.#byPath).map(([path, histogram]) => {
      const lines = histogram.lines();
      return path === 'roundTrip' || lines.length === 0 ? lines : [path, ...lines];
    });
  }
}

/** Delays on a logarithmic scale, in memory that does not grow with the run. */
export class DelayHistogram {
  readonly #counts = new Map<number, number>();

  add(nanoseconds: number | undefined): void {
    if (nanoseconds === undefined) return;
    const step = stepOf(Math.max(nanoseconds, 1));
    this.#counts.set(step, (this.#counts.get(step) ?? 0) + 1);
  }

  lines(): string[] {
    if (this.#counts.size === 0) return [];
    const first = Math.min(...this.#counts.keys());
    const span = Math.max(...this.#counts.keys()) - first + 1;
    const stride = Math.ceil(span / mostRows);
    const rows = Array.from({ length: Math.ceil(span / stride) }, (_, row) => {
      const from = first + row * stride;
      const within = [...this.#counts].filter(([step]) => step >= from && step < from + stride);
      return { from, count: within.reduce((sum, [, count]) => sum + count, 0) };
    });
    const most = Math.max(...rows.map(({ count }) => count));
    const time = (step: number): string => formatTime(edgeOf(step) / second);
    return alignColumns(
      rows.map(({ from, count }) => [time(from), '–', time(from + stride), formatCount(count)]),
      0,
    ).map((label, row) =>
      `  ${label}  ${'█'.repeat(Math.ceil((widestBar * (rows[row]?.count ?? 0)) / most))}`.trimEnd(),
    );
  }
}
