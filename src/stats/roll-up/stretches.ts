// Sets of time, as stretches that are in order and neither overlap nor touch.

export interface Stretch {
  readonly startMs: number;
  readonly endMs: number;
}

export type Stretches = readonly Stretch[];

export const lengthMsOf = ({ startMs, endMs }: Stretch): number => endMs - startMs;

export const totalMsOf = (stretches: Stretches): number =>
  stretches.reduce((sum, stretch) => sum + lengthMsOf(stretch), 0);

/** The set that these stretches cover, in whatever order they come. */
export function unionOf(stretches: Stretches): Stretches {
  const isInOrder = stretches.every(
    ({ startMs }, index) => index === 0 || startMs >= (stretches[index - 1]?.startMs ?? 0),
  );
  const union: Stretch[] = [];
  let last: Stretch | undefined;
  for (const next of isInOrder ? stretches : [...stretches].sort((a, b) => a.startMs - b.startMs)) {
    if (next.endMs <= next.startMs) continue;
    if (!last || next.startMs > last.endMs) union.push((last = next));
    else if (next.endMs > last.endMs) {
      union[union.length - 1] = last = { startMs: last.startMs, endMs: next.endMs };
    }
  }
  return union;
}

function firstEndingAfter(set: Stretches, atMs: number): number {
  let low = 0;
  for (let high = set.length; low < high;) {
    const middle = (low + high) >>> 1;
    if ((set[middle]?.endMs ?? Infinity) > atMs) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** How much of the time from `startMs` to `endMs` is in the set. */
export function overlapMs(set: Stretches, startMs: number, endMs: number): number {
  let sumMs = 0;
  if (endMs <= startMs) return 0;
  for (let index = firstEndingAfter(set, startMs); index < set.length; index++) {
    const next = set[index];
    if (!next || next.startMs >= endMs) break;
    sumMs += Math.min(next.endMs, endMs) - Math.max(next.startMs, startMs);
  }
  return sumMs;
}

/** The parts of a set's stretches that lie within `bounds`. */
export function within(set: Stretches, bounds: Stretch): Stretch[] {
  const parts: Stretch[] = [];
  for (let index = firstEndingAfter(set, bounds.startMs); index < set.length; index++) {
    const next = set[index];
    if (!next || next.startMs >= bounds.endMs) break;
    const startMs = Math.max(next.startMs, bounds.startMs);
    const endMs = Math.min(next.endMs, bounds.endMs);
    if (startMs < endMs) parts.push({ startMs, endMs });
  }
  return parts;
}

export const intersectionOf = (set: Stretches, other: Stretches): Stretches =>
  other.flatMap((bounds) => within(set, bounds));

export function without(set: Stretches, removed: Stretches): Stretches {
  if (removed.length === 0) return set;
  const rest: Stretch[] = [];
  for (const stretch of set) {
    let { startMs } = stretch;
    if (overlapMs(removed, startMs, stretch.endMs) === 0) {
      rest.push(stretch);
      continue;
    }
    for (const hole of within(removed, stretch)) {
      if (hole.startMs > startMs) rest.push({ startMs, endMs: hole.startMs });
      startMs = hole.endMs;
    }
    if (startMs < stretch.endMs) rest.push({ startMs, endMs: stretch.endMs });
  }
  return rest;
}

/** Every second of the clock that the stretches touch. */
export const touchedSeconds = (stretches: Stretches): Stretches =>
  unionOf(
    stretches.map((stretch) => {
      const startMs = Math.floor(stretch.startMs / 1000) * 1000;
      const endMs = Math.ceil(stretch.endMs / 1000) * 1000;
      return endMs - startMs === lengthMsOf(stretch) ? stretch : { startMs, endMs };
    }),
  );
