import { PacketCounts } from '../aggregate/counters.js';
import type { PathSummary, Summary } from '../aggregate/summary.js';
import { sourcesWorstFirst } from '../common/sample.js';
import type { MeasuredPath } from '../common/stream-profile.js';
import { graverFault } from '../common/timestamp-faults.js';
import { inferWeights, measuredPaths, readWeights, type Weights } from './basis.js';
import { BitReader } from './bit-stream.js';
import { MergedDelays } from './merged-delays.js';
import type { Stretch } from './stretches.js';

/** An interval or a roll-up as it is stored. */
export interface StoredFigures {
  readonly summary: Summary;
  /** From `packBasis`. Absent in what an earlier release stored. */
  readonly basis: Uint8Array | undefined;
}

const summed = [
  'lost',
  'lossBursts',
  'duplicates',
  'reordered',
  'hopChanges',
  'remarked',
  'congestionMarked',
] as const;
const greatest = ['longestLossBurst', 'maxReorderingExtent'] as const;
const countNames = Object.keys(new PacketCounts()) as (keyof PacketCounts)[];

type PathCounts = Partial<Record<(typeof summed | typeof greatest)[number] | 'hops', number>>;

class MeanAndMax {
  count = 0;
  private sumNs = 0;
  private maxNs: number | undefined;

  get figures(): PathSummary['ipdv'] {
    const { count, sumNs, maxNs } = this;
    return maxNs === undefined ? undefined : { mean: sumNs / count, max: maxNs };
  }

  /** A `count` of 0 means that it was not stored, and leaves the mean unknown. */
  add(figures: PathSummary['ipdv'], count: number): void {
    if (!figures) return;
    this.count += count;
    this.sumNs += count > 0 ? count * figures.mean : NaN;
    this.maxNs = Math.max(this.maxNs ?? 0, figures.max);
  }
}

class MergedPath {
  readonly counts: PathCounts = {};
  readonly delays = new MergedDelays();
  decided = 0;
  /** Some interval could not tell this path's share of reordering and duplicates. */
  lacksOrder = false;
  private readonly ipdv = new MeanAndMax();
  private readonly queue = new MeanAndMax();

  add(path: PathSummary, weights: Weights, from: BitReader | undefined): void {
    this.addCounts(path);
    this.counts.hops = path.hops ?? this.counts.hops;
    this.decided += weights.decided;
    const { delay } = path;
    if (delay && weights.delayCount > 0) {
      this.delays.add(delay, weights.delayCount, weights.hasBuckets ? from : undefined);
    } else if (delay) {
      this.delays.add({ ...delay, mean: NaN }, 1, undefined);
    }
    this.ipdv.add(path.ipdv, weights.ipdvCount);
    this.queue.add(path.egressQueue, weights.queueCount);
  }

  /** Adds the path's counts, less those of `former`. */
  addCounts(path: PathSummary, former?: PathSummary): void {
    const { counts } = this;
    for (const name of summed) {
      const count = path[name];
      if (count !== undefined) counts[name] = (counts[name] ?? 0) + count - (former?.[name] ?? 0);
    }
    for (const name of greatest) {
      const count = path[name];
      if (count !== undefined) counts[name] = Math.max(counts[name] ?? 0, count);
    }
  }

  summarize(outOf: number, hasPdv: boolean, ranks: readonly number[]): PathSummary {
    const { counts, delays, decided, ipdv, queue } = this;
    const delay = delays.count > 0 ? delays.summarize(ranks) : undefined;
    return {
      ...counts,
      ...(this.lacksOrder && { duplicates: undefined, reordered: undefined }),
      lossRatio: outOf > 0 && counts.lost !== undefined ? (100 * counts.lost) / outOf : undefined,
      delay,
      pdv:
        delay && hasPdv && delays.hasBuckets
          ? { p95: delay.p95 - delay.min, p99: delay.p99 - delay.min }
          : undefined,
      ipdv: ipdv.figures,
      egressQueue: queue.figures,
      basis: { delays, decided, ipdvCount: ipdv.count, queueCount: queue.count },
    };
  }
}

/** The figures of many intervals, as if they had been one. Spans are not its concern. */
export class MergedSummary {
  private readonly counts = new PacketCounts();
  private readonly paths: Record<MeasuredPath, MergedPath> = {
    roundTrip: new MergedPath(),
    forward: new MergedPath(),
    reverse: new MergedPath(),
  };
  private startMs = Infinity;
  private endMs = -Infinity;
  private unattributedLost = 0;
  private worstSource = Infinity;
  private synchronized: boolean | undefined;
  private clockError: number | undefined;
  private timestampFault: Summary['timestampFault'];

  /** A brief one leaves out the one-way percentiles of round trips, and is thrice as quick. */
  constructor(private readonly isBrief = false) {}

  get stretch(): Stretch {
    return { startMs: this.startMs, endMs: this.endMs };
  }

  add({ summary, basis }: StoredFigures): this {
    const { timestampSource, synchronized, clockError } = summary;
    this.startMs = Math.min(this.startMs, summary.startMs);
    this.endMs = Math.max(this.endMs, summary.endMs);
    for (const name of countNames) this.counts[name] += summary.counts[name] || 0;
    this.unattributedLost += summary.unattributedLost;
    if (timestampSource) {
      this.worstSource = Math.min(this.worstSource, sourcesWorstFirst.indexOf(timestampSource));
    }
    if (synchronized !== undefined) this.synchronized = synchronized && this.synchronized !== false;
    if (clockError !== undefined) this.clockError = Math.max(this.clockError ?? 0, clockError);
    this.timestampFault = graverFault(this.timestampFault, summary.timestampFault);
    const from = basis && new BitReader(basis);
    const weighted = measuredPaths.map((path) => ({
      path,
      weights: from ? readWeights(from) : inferWeights(summary, path),
    }));
    const skipsOneWay = this.isBrief && summary.roundTrip.lost !== undefined;
    for (const { path, weights } of weighted) {
      const own = summary[path];
      this.paths[path].add(own, weights, skipsOneWay && path !== 'roundTrip' ? undefined : from);
      const hasReplies = own.lost !== undefined && weights.decided > own.lost;
      const isSplit = own.reordered !== undefined || summary.counts.received === 0;
      this.paths[path].lacksOrder ||= hasReplies && !isSplit;
    }
    return this;
  }

  /** Follows an interval that was added as `before`, and whose loss has since got a direction. */
  correct(before: Summary, after: Summary): void {
    this.unattributedLost += after.unattributedLost - before.unattributedLost;
    for (const path of measuredPaths) this.paths[path].addCounts(after[path], before[path]);
  }

  /** The path's delay at any rank, or NaN if that is not known. */
  percentile(path: MeasuredPath, rank: number): number {
    return this.paths[path].delays.percentile(rank);
  }

  /** Within `delay` and `ipdv`, a figure that the intervals cannot tell is NaN. */
  summarize(ranks: readonly number[] = []): Summary {
    const { roundTrip, forward, reverse } = this.paths;
    const { startMs, endMs, unattributedLost, synchronized, clockError } = this;
    const neverReturned = roundTrip.counts.lost === undefined ? 0 : (forward.counts.lost ?? 0);
    // As in an interval, the few probes beside an outage do not make its time free of loss.
    const isMostlyOut = this.counts.unavailableTime > this.counts.availableTime;
    const isRated = !isMostlyOut || [roundTrip, forward, reverse].some(({ counts }) => counts.lost);
    // Over many intervals, the drift and steps of unsynchronised clocks would pass for variation.
    const oneWay = (path: MergedPath, outOf: number): PathSummary =>
      path.summarize(isRated && unattributedLost === 0 ? outOf : 0, synchronized === true, ranks);
    return {
      startMs,
      endMs,
      timestampSource: sourcesWorstFirst[this.worstSource],
      synchronized,
      clockError,
      timestampFault: this.timestampFault,
      counts: { ...this.counts },
      unattributedLost,
      roundTrip: roundTrip.summarize(isRated ? roundTrip.decided : 0, true, ranks),
      forward: oneWay(forward, forward.decided),
      reverse: oneWay(reverse, reverse.decided - neverReturned),
    };
  }
}
