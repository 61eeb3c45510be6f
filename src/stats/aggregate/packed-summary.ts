// The history stores these numbers, so their order never changes. New numbers go at the end.
import { sourcesWorstFirst } from '../common/sample.js';
import { timestampFaults } from '../common/timestamp-faults.js';
import type { DelaySummary, PathSummary, Summary, SummaryCounts } from './summary.js';

/** A summary as a flat list, without singletons and spans. What is absent is NaN, or null in JSON. */
export type PackedSummary = readonly (number | null)[];

/**
 * Rounds times to milliseconds and delays to nanoseconds, the precision at which they are shown.
 */
export function packSummary(summary: Summary, into: number[] = []): number[] {
  const { counts, timestampSource: source } = summary;
  const out = new Packer(into);
  out.put(Math.trunc(summary.startMs)).put(Math.trunc(summary.endMs));
  out.put(source && sourcesWorstFirst.indexOf(source)).flag(summary.synchronized);
  out.time(summary.clockError).put(summary.unattributedLost);
  out.put(counts.sent).put(counts.received).put(counts.skipped).put(counts.duplicate);
  out.put(counts.reordered).put(counts.late).put(counts.invalid).put(counts.hostDropped);
  out.put(counts.discardedSamples).put(counts.errorResponses).put(counts.followedUp);
  out.put(counts.falseSuspicions).time(counts.unavailableTime);
  packPath(summary.roundTrip, out);
  packPath(summary.forward, out);
  packPath(summary.reverse, out);
  out.time(counts.availableTime).time(counts.unmeasuredTime).put(counts.unsent);
  packQueue(summary.forward, out);
  packQueue(summary.reverse, out);
  out.put(summary.timestampFault && timestampFaults.indexOf(summary.timestampFault));
  return out.finish();
}

export function unpackSummary(packed: PackedSummary): Summary {
  const from = new Unpacker(packed);
  const summary = {
    startMs: from.number(),
    endMs: from.number(),
    timestampSource: sourcesWorstFirst[from.optional() ?? sourcesWorstFirst.length],
    synchronized: from.flag(),
    clockError: from.optional(),
    unattributedLost: from.number(),
    counts: unpackCounts(from),
    roundTrip: unpackPath(from),
    forward: unpackPath(from),
    reverse: unpackPath(from),
  };
  summary.counts.availableTime = from.optional();
  summary.counts.unmeasuredTime = from.optional();
  summary.counts.unsent = from.optional();
  return {
    ...summary,
    forward: withQueue(summary.forward, from),
    reverse: withQueue(summary.reverse, from),
    timestampFault: timestampFaults[from.optional() ?? timestampFaults.length],
  };
}

const unpackCounts = (from: Unpacker): SummaryCounts => ({
  sent: from.number(),
  received: from.number(),
  skipped: from.number(),
  duplicate: from.number(),
  reordered: from.number(),
  late: from.number(),
  invalid: from.number(),
  hostDropped: from.number(),
  discardedSamples: from.number(),
  errorResponses: from.number(),
  followedUp: from.number(),
  falseSuspicions: from.number(),
  unavailableTime: from.number(),
  availableTime: undefined,
  unmeasuredTime: undefined,
  unsent: undefined,
});

function packPath(path: PathSummary, out: Packer): void {
  const { delay, pdv, ipdv } = path;
  out.put(path.lost).put(path.lossRatio).put(path.lossBursts).put(path.longestLossBurst);
  out.put(path.duplicates).put(path.reordered).put(path.maxReorderingExtent);
  out.put(path.hops).put(path.hopChanges).put(path.remarked).put(path.congestionMarked);
  out.flag(delay !== undefined);
  if (delay) packDelay(delay, out);
  out.flag(pdv !== undefined);
  if (pdv) out.time(pdv.p95).time(pdv.p99);
  out.flag(ipdv !== undefined);
  if (ipdv) out.time(ipdv.mean).time(ipdv.max);
  out.flag(path.percentilesAreExact);
}

const unpackPath = (from: Unpacker): PathSummary => ({
  lost: from.optional(),
  lossRatio: from.optional(),
  lossBursts: from.optional(),
  longestLossBurst: from.optional(),
  duplicates: from.optional(),
  reordered: from.optional(),
  maxReorderingExtent: from.optional(),
  hops: from.optional(),
  hopChanges: from.optional(),
  remarked: from.optional(),
  congestionMarked: from.optional(),
  delay: from.flag() ? unpackDelay(from) : undefined,
  pdv: from.flag() ? { p95: from.number(), p99: from.number() } : undefined,
  ipdv: from.flag() ? { mean: from.number(), max: from.number() } : undefined,
  percentilesAreExact: from.flag(),
});

function packQueue({ egressQueue }: PathSummary, out: Packer): void {
  out.flag(egressQueue !== undefined);
  if (egressQueue) out.time(egressQueue.mean).time(egressQueue.max);
}

const withQueue = (path: PathSummary, from: Unpacker): PathSummary =>
  from.flag() ? { ...path, egressQueue: { mean: from.number(), max: from.number() } } : path;

function packDelay(delay: DelaySummary, out: Packer): void {
  out.time(delay.min).time(delay.mean).time(delay.max).time(delay.stddev);
  out.time(delay.p50).time(delay.p95).time(delay.p99).put(delay.percentiles.length);
  for (const { rank, value } of delay.percentiles) out.put(rank).time(value);
}

function unpackDelay(from: Unpacker): DelaySummary {
  const percentiles: { rank: number; value: number }[] = [];
  const delay = {
    min: from.number(),
    mean: from.number(),
    max: from.number(),
    stddev: from.number(),
    p50: from.number(),
    p95: from.number(),
    p99: from.number(),
    percentiles,
  };
  for (let left = from.number(); left > 0; left--) {
    percentiles.push({ rank: from.number(), value: from.number() });
  }
  return delay;
}

class Packer {
  private length = 0;

  constructor(private readonly numbers: number[]) {}

  put(value: number | undefined): this {
    this.numbers[this.length++] = value ?? NaN;
    return this;
  }

  time(nanoseconds: number | undefined): this {
    return this.put(Math.round(nanoseconds ?? NaN));
  }

  flag(value: boolean | undefined): this {
    return this.put(value === undefined ? NaN : Number(value));
  }

  finish(): number[] {
    if (this.numbers.length > this.length) this.numbers.length = this.length;
    return this.numbers;
  }
}

class Unpacker {
  private index = 0;

  constructor(private readonly packed: PackedSummary) {}

  number(): number {
    return this.packed[this.index++] ?? NaN;
  }

  optional(): number | undefined {
    const value = this.number();
    return Number.isNaN(value) ? undefined : value;
  }

  flag(): boolean | undefined {
    const value = this.number();
    return Number.isNaN(value) ? undefined : value === 1;
  }
}

/**
 * Holds a summary that is often replaced. Packing it in place halves its size and leaves no
 * garbage.
 */
export class CompactSummary {
  private packed: number[] | undefined;
  private singletons: Summary['singletons'];

  get summary(): Summary | undefined {
    const summary = this.packed && unpackSummary(this.packed);
    return summary && this.singletons ? { ...summary, singletons: this.singletons } : summary;
  }

  set summary(summary: Summary | undefined) {
    // `slice` drops the spare capacity of an array that was grown element by element.
    this.packed = summary && packSummary(summary, this.packed ?? packSummary(summary).slice());
    this.singletons = summary?.singletons;
  }
}
