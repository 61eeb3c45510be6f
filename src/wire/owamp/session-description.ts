// The part of Stop-Sessions in which a sender says which packets it sent (RFC 4656 section 3.8).
import { defineMessage, octetsAt } from '../control/message.js';
import { sidSize } from '../control/sid.js';
import { encodeItems, padded } from './items.js';

export interface SkipRange {
  first: number;
  last: number;
}

/** Every packet below `nextSequence` was sent, except those in `skipRanges`. */
export interface SentPackets {
  nextSequence: number;
  skipRanges: readonly SkipRange[];
}

export interface SessionDescription extends SentPackets {
  sid: Buffer;
}

/** First Seqno Skipped at 0, Last Seqno Skipped at 4. */
export const skipRange = defineMessage<SkipRange>({
  size: 8,
  write(bytes, { first, last }) {
    bytes.writeUInt32BE(first, 0);
    bytes.writeUInt32BE(last, 4);
  },
  read: (bytes) => ({ first: bytes.readUInt32BE(0), last: bytes.readUInt32BE(4) }),
});

/** SID at 0, Next Seqno at 16, Number of Skip Ranges at 20. The ranges follow at once. */
export const descriptionHead = defineMessage<{ sid: Buffer; nextSequence: number; ranges: number }>(
  {
    size: 24,
    write(bytes, { sid, nextSequence, ranges }) {
      bytes.set(sid, 0);
      bytes.writeUInt32BE(nextSequence, 16);
      bytes.writeUInt32BE(ranges, 20);
    },
    read: (bytes) => ({
      sid: octetsAt(bytes, 0, sidSize),
      nextSequence: bytes.readUInt32BE(16),
      ranges: bytes.readUInt32BE(20),
    }),
  },
);

export function encodeDescription({ sid, nextSequence, skipRanges }: SessionDescription): Buffer {
  const head = descriptionHead.encode({ sid, nextSequence, ranges: skipRanges.length });
  return padded(head, encodeItems(skipRange, skipRanges));
}

/** Whether the skip ranges ascend, do not overlap, and lie within the session's packets. */
export function areSkipRangesValid(
  { nextSequence, skipRanges }: SentPackets,
  packets: number,
): boolean {
  const follows = ({ first, last }: SkipRange, index: number): boolean =>
    first > (skipRanges[index - 1]?.last ?? -1) && first <= last && last < packets;
  return nextSequence <= packets && skipRanges.every(follows);
}

/**
 * Merges what the links of a set of micro sessions sent, since the set has one SID and so one
 * description (RFC 9533 section 3). A packet that any link skipped counts as skipped on all, so
 * that an unsent packet is never taken for lost.
 */
export function mergeSentPackets(links: readonly SentPackets[]): SentPackets {
  const nextSequence = Math.max(...links.map((each) => each.nextSequence));
  const unsent = links
    .flatMap((each) => [...each.skipRanges, { first: each.nextSequence, last: nextSequence - 1 }])
    .filter(({ first, last }) => first <= last)
    .sort((a, b) => a.first - b.first);
  const skipRanges: SkipRange[] = [];
  for (const { first, last } of unsent) {
    const latest = skipRanges.at(-1);
    if (latest && first <= latest.last + 1) latest.last = Math.max(latest.last, last);
    else skipRanges.push({ first, last });
  }
  return { nextSequence, skipRanges };
}
