import type { TimestampSource } from '../common/probe-sink.js';
import type { Span } from '../common/span.js';
import type { MeasuredPath, Nanoseconds, StreamProfile } from '../common/stream-profile.js';
import type { TimestampFault } from '../common/timestamp-faults.js';
import type { Accumulator, PathAccumulator, Singleton } from './accumulator.js';
import type { PacketCounts } from './counters.js';
import type { Distribution } from './distribution.js';

export interface DelaySummary {
  readonly min: Nanoseconds;
  readonly mean: Nanoseconds;
  readonly max: Nanoseconds;
  readonly stddev: Nanoseconds;
  readonly p50: Nanoseconds;
  readonly p95: Nanoseconds;
  readonly p99: Nanoseconds;
  readonly percentiles: readonly { readonly rank: number; readonly value: Nanoseconds }[];
}

/** The figures of one path. A figure that was not measured is undefined. */
export interface PathSummary {
  readonly lost?: number;
  /** In percent. */
  readonly lossRatio?: number;
  readonly lossBursts?: number;
  readonly longestLossBurst?: number;
  readonly duplicates?: number;
  readonly reordered?: number;
  readonly maxReorderingExtent?: number;
  readonly hops?: number;
  readonly hopChanges?: number;
  readonly remarked?: number;
  readonly congestionMarked?: number;
  readonly delay?: DelaySummary;
  readonly pdv?: { readonly p95: Nanoseconds; readonly p99: Nanoseconds };
  readonly ipdv?: { readonly mean: Nanoseconds; readonly max: Nanoseconds };
  /** The wait in the sending host's egress queue, which `delay` leaves out. */
  readonly egressQueue?: { readonly mean: Nanoseconds; readonly max: Nanoseconds };
  readonly percentilesAreExact?: boolean;
  /** It is never packed, and is good only until its interval is used again. */
  readonly basis?: PathBasis;
}

/** What a path's figures were made from. Roll-ups need it to merge intervals. */
export interface PathBasis {
  readonly delays: { readonly count: number; bucketCounts(): ArrayLike<number> };
  /** The packets of the stream whose fate is known. */
  readonly decided: number;
  readonly ipdvCount: number;
  readonly queueCount: number;
}

/** The counts that an interval lacks if an earlier release stored it. */
type LaterCount = 'unsent' | 'availableTime' | 'unmeasuredTime';

export type SummaryCounts = Omit<PacketCounts, LaterCount> & Record<LaterCount, number | undefined>;

/** The figures of the probes sent in one span of time. */
export interface Summary extends Readonly<Record<MeasuredPath, PathSummary>> {
  readonly startMs: number;
  readonly endMs: number;
  readonly timestampSource?: TimestampSource;
  readonly synchronized?: boolean;
  readonly clockError?: Nanoseconds;
  /** Why delays are missing, if timestamps are the cause. */
  readonly timestampFault?: TimestampFault;
  /** Available, unavailable and unmeasured time fill the time from start to end. */
  readonly counts: Readonly<SummaryCounts>;
  /** Of an interval, in order of time. Absent if all was well, and once the summary is packed. */
  readonly spans?: readonly Span[] | undefined;
  /** Lost packets whose direction is unknown. */
  readonly unattributedLost: number;
  /** The latest queries, if a Raw registry entry asks for them. */
  readonly singletons?: readonly Singleton[];
}

/** A summary that has not been placed in time yet. */
export type PacketSummary = Omit<Summary, 'startMs' | 'endMs' | 'spans'>;

export function summarize(
  accumulator: Accumulator,
  stream: StreamProfile,
  ranks: readonly number[],
): PacketSummary {
  const { counts, forward, reverse } = accumulator;
  const travelled = stream.path ?? 'roundTrip';
  const { lost } = accumulator.of(travelled);
  const unattributedLost = lost - forward.lost - reverse.lost;
  const decided = counts.received + counts.hostDropped + lost;
  const isOrderSplit =
    !accumulator.hasUnsplitReordering &&
    accumulator.roundTrip.duplicates <= forward.duplicates + reverse.duplicates;

  const summarizePath = (path: MeasuredPath, outOf: number): PathSummary => {
    const own = accumulator.of(path);
    const isCounted = path === travelled || (stream.stateful === true && path !== 'roundTrip');
    // Any packet of unknown direction may have been lost on this path, which leaves no ratio.
    const isRated = isCounted && (path === travelled || unattributedLost === 0);
    const showsDelay = path === 'roundTrip' || accumulator.oneWayIsMeaningful;
    const { delay, pdv } = summarizeDelay(own.delay, ranks);
    return pathSummary(own, {
      hasLoss: isCounted && counts.sent > 0,
      hasOrder: isCounted && counts.received > 0 && (path === travelled || isOrderSplit),
      decided,
      outOf: isRated ? outOf : 0,
      delay: showsDelay ? delay : undefined,
      pdv,
    });
  };

  return {
    timestampSource: accumulator.timestampSource,
    synchronized: accumulator.synchronized,
    clockError: accumulator.clockErrorNs,
    timestampFault: accumulator.timestampFault,
    counts: { ...counts },
    unattributedLost,
    roundTrip: summarizePath('roundTrip', decided),
    forward: summarizePath('forward', decided),
    reverse: summarizePath('reverse', decided - forward.lost),
    singletons: accumulator.singletons?.slice(),
  };
}

interface PathContext extends Pick<PathSummary, 'delay' | 'pdv'> {
  readonly hasLoss: boolean;
  readonly hasOrder: boolean;
  readonly decided: number;
  /** The loss ratio's denominator: the packets that entered the path and whose outcome is known. */
  readonly outOf: number;
}

function pathSummary(accumulator: PathAccumulator, context: PathContext): PathSummary {
  const { hasLoss, hasOrder, outOf } = context;
  const { ipdvCount, ipdvSumNs, ipdvMaxNs, queueCount, queueSumNs, queueMaxNs } = accumulator;
  return {
    lost: hasLoss ? accumulator.lost : undefined,
    lossRatio: outOf > 0 ? (100 * accumulator.lost) / outOf : undefined,
    lossBursts: hasLoss ? accumulator.bursts : undefined,
    longestLossBurst: hasLoss ? accumulator.longestBurst : undefined,
    duplicates: hasOrder ? accumulator.duplicates : undefined,
    reordered: hasOrder ? accumulator.reordered : undefined,
    maxReorderingExtent: accumulator.reordered > 0 ? accumulator.maxExtent : undefined,
    hops: accumulator.hops,
    hopChanges: accumulator.hops === undefined ? undefined : accumulator.hopChanges,
    remarked: accumulator.remarked,
    congestionMarked: accumulator.congestionMarked,
    delay: context.delay,
    pdv: context.pdv,
    ipdv: ipdvCount > 0 ? { mean: ipdvSumNs / ipdvCount, max: ipdvMaxNs } : undefined,
    egressQueue: queueCount > 0 ? { mean: queueSumNs / queueCount, max: queueMaxNs } : undefined,
    percentilesAreExact: accumulator.delay.count > 0 ? accumulator.delay.isExact : undefined,
    basis: { delays: accumulator.delay, decided: context.decided, ipdvCount, queueCount },
  };
}

function summarizeDelay(
  distribution: Distribution,
  ranks: readonly number[],
): Pick<PathSummary, 'delay' | 'pdv'> {
  if (distribution.count === 0) return {};
  const { min, mean, max, stddev } = distribution;
  const at = (rank: number): number => distribution.percentile(rank);
  const [p50, p95, p99] = [at(50), at(95), at(99)];
  const percentiles = ranks.map((rank) => ({ rank, value: at(rank) }));
  return {
    delay: { min, mean, max, stddev, p50, p95, p99, percentiles },
    pdv: { p95: p95 - min, p99: p99 - min },
  };
}
