// The stored form of what a summary's figures were made from, without which they cannot be merged.
// For each path four counts and whether it has buckets, then each path's buckets. The order never
// changes.
import type { PathSummary, Summary } from '../aggregate/summary.js';
import type { MeasuredPath } from '../common/stream-profile.js';
import { type BitReader, BitWriter } from './bit-stream.js';
import { writeBuckets } from './merged-delays.js';

export const measuredPaths: readonly MeasuredPath[] = ['roundTrip', 'forward', 'reverse'];

/** The weights of one path's figures. */
export interface Weights {
  /** The packets whose fate is known. */
  readonly decided: number;
  readonly ipdvCount: number;
  readonly queueCount: number;
  readonly delayCount: number;
  readonly hasBuckets: boolean;
}

const writer = new BitWriter();

/** Merged delays of which some had no buckets have no percentiles either. */
const hasBuckets = ({ basis, delay }: PathSummary): boolean =>
  basis !== undefined && delay !== undefined && !Number.isNaN(delay.p50);

export function packBasis(summary: Summary): Uint8Array {
  for (const path of measuredPaths) {
    const { basis } = summary[path];
    writer.put(basis?.decided ?? 0);
    writer.put(basis?.ipdvCount ?? 0);
    writer.put(basis?.queueCount ?? 0);
    writer.put(basis?.delays.count ?? 0);
    writer.put(hasBuckets(summary[path]) ? 1 : 0);
  }
  for (const path of measuredPaths) {
    const own = summary[path];
    if (own.basis && hasBuckets(own)) writeBuckets(writer, own.basis.delays.bucketCounts());
  }
  // A Buffer comes from a pool, which is quicker than an array of its own.
  return Buffer.from(writer.finish());
}

export const readWeights = (from: BitReader): Weights => ({
  decided: from.take(),
  ipdvCount: from.take(),
  queueCount: from.take(),
  delayCount: from.take(),
  hasBuckets: from.take() === 1,
});

/** The weights of an interval that was stored without them. A `delayCount` of 0 means unknown. */
export function inferWeights(summary: Summary, path: MeasuredPath): Weights {
  const { counts, roundTrip, forward, reverse } = summary;
  const isTwoStreams =
    roundTrip.lost === undefined && forward.lost !== undefined && reverse.lost !== undefined;
  const lost = roundTrip.lost ?? (forward.lost ?? 0) + (reverse.lost ?? 0);
  // Two one-way streams share their counts, and have the same schedule.
  const decided = Math.round(
    (counts.received + counts.hostDropped + lost) / (isTwoStreams ? 2 : 1),
  );
  const received = isTwoStreams ? decided - (summary[path].lost ?? 0) : counts.received;
  const delayCount = counts.discardedSamples > 0 ? 0 : received - counts.errorResponses;
  const unknown = { ipdvCount: 0, queueCount: 0, hasBuckets: false };
  return { decided, delayCount: Math.max(delayCount, 0), ...unknown };
}
