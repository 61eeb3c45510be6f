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
  const union: { startMs: number; endMs: number }[] = [];
  for (const { startMs, endMs } of [...stretches].sort((a, b) => a.startMs - b.startMs)) {
    if (endMs <= startMs) continue;
    const last = union.at(-1);
    if (last && startMs <= last.endMs) last.endMs = Math.max(last.endMs, endMs);
    else union.push({ startMs, endMs });
  }
  return union;
}

/** The parts of a set's stretches that lie within `bounds`. */
export function within<Part extends Stretch>(set: readonly Part[], bounds: Stretch): Part[] {
  let low = 0;
  for (let high = set.length; low < high;) {
    const middle = (low + high) >>> 1;
    if ((set[middle]?.endMs ?? Infinity) > bounds.startMs) high = middle;
    else low = middle + 1;
  }
  const parts: Part[] = [];
  for (let next = set[low]; next && next.startMs < bounds.endMs; next = set[++low]) {
    const startMs = Math.max(next.startMs, bounds.startMs);
    const endMs = Math.min(next.endMs, bounds.endMs);
    if (startMs >= endMs) continue;
    parts.push(endMs - startMs === lengthMsOf(next) ? next : { ...next, startMs, endMs });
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
    stretches.map(({ startMs, endMs }) => ({
      startMs: Math.floor(startMs / 1000) * 1000,
      endMs: Math.ceil(endMs / 1000) * 1000,
    })),
  );
