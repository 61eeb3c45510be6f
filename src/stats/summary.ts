import type { Counts } from './counters.js';
import type { Distribution } from './distribution.js';
import type { PathTally } from './path-tally.js';
import type { TimestampSource } from './probe-sink.js';
import type { Path, Stream } from './settings.js';
import type { Singleton, Tally } from './tally.js';

export interface DelaySummary {
  readonly min: number;
  readonly mean: number;
  readonly max: number;
  readonly stddev: number;
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
  readonly percentiles: readonly { readonly rank: number; readonly value: number }[];
}

/** What was not measured is undefined. */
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
  readonly pdv?: { readonly p95: number; readonly p99: number };
  readonly ipdv?: { readonly mean: number; readonly max: number };
  readonly percentilesAreExact?: boolean;
}

/** The figures of the probes sent in one span of time. */
export interface Summary extends Readonly<Record<Path, PathSummary>> {
  readonly startMs: number;
  readonly endMs: number;
  readonly timestampSource?: TimestampSource;
  readonly synchronized?: boolean;
  readonly clockError?: number;
  readonly counts: Readonly<Counts>;
  readonly unattributedLost: number;
  /** The latest queries, if a Raw registry entry asks for them. */
  readonly singletons?: readonly Singleton[];
}

export function summarize(tally: Tally, stream: Stream, ranks: readonly number[]): Summary {
  const { counts, forward, reverse } = tally;
  const travelled = stream.path ?? 'roundTrip';
  const { lost } = tally.of(travelled);
  const decided = counts.received + counts.hostDropped + lost;

  const summarizePath = (path: Path, outOf: number): PathSummary => {
    const own = tally.of(path);
    const isCounted = path === travelled || (stream.stateful === true && path !== 'roundTrip');
    // Until a reply has shown the reflector's numbering, no loss has a direction to be a share of.
    const isRated = isCounted && (path === travelled || counts.received + own.lost > 0);
    const showsDelay = path === 'roundTrip' || tally.oneWayIsMeaningful;
    const { delay, pdv } = summarizeDelay(own.delay, ranks);
    return pathSummary(own, {
      hasLoss: isCounted && counts.sent > 0,
      hasOrder: isCounted && counts.received > 0,
      outOf: isRated ? outOf : 0,
      delay: showsDelay ? delay : undefined,
      pdv,
    });
  };

  return {
    startMs: tally.startMs,
    endMs: tally.endMs,
    timestampSource: tally.timestampSource,
    synchronized: tally.synchronized,
    clockError: tally.clockError,
    counts: { ...counts },
    unattributedLost: lost - forward.lost - reverse.lost,
    roundTrip: summarizePath('roundTrip', decided),
    forward: summarizePath('forward', decided),
    reverse: summarizePath('reverse', decided - forward.lost),
    singletons: tally.singletons?.slice(),
  };
}

interface Known extends Pick<PathSummary, 'delay' | 'pdv'> {
  readonly hasLoss: boolean;
  readonly hasOrder: boolean;
  /** The packets of known fate that set out on the path. */
  readonly outOf: number;
}

function pathSummary(tally: PathTally, known: Known): PathSummary {
  const { hasLoss, hasOrder, outOf } = known;
  const { ipdvCount, ipdvSum, ipdvMax } = tally;
  return {
    lost: hasLoss ? tally.lost : undefined,
    lossRatio: outOf > 0 ? (100 * tally.lost) / outOf : undefined,
    lossBursts: hasLoss ? tally.bursts : undefined,
    longestLossBurst: hasLoss ? tally.longestBurst : undefined,
    duplicates: hasOrder ? tally.duplicates : undefined,
    reordered: hasOrder ? tally.reordered : undefined,
    maxReorderingExtent: tally.reordered > 0 ? tally.maxExtent : undefined,
    hops: tally.hops,
    hopChanges: tally.hops === undefined ? undefined : tally.hopChanges,
    remarked: tally.remarked,
    congestionMarked: tally.congestionMarked,
    delay: known.delay,
    pdv: known.pdv,
    ipdv: ipdvCount > 0 ? { mean: ipdvSum / ipdvCount, max: ipdvMax } : undefined,
    percentilesAreExact: tally.delay.count > 0 ? tally.delay.isExact : undefined,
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
