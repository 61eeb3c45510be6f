// The periods that are rolled up. Each begins at a multiple of its length, counted in UTC.

export const quarterMs = 900_000;
export const hourMs = 3_600_000;
export const dayMs = 86_400_000;

export const periodStartMs = (atMs: number, lengthMs: number): number =>
  Math.floor(atMs / lengthMs) * lengthMs;

/** The offsets from UTC that are no whole hours, in hours, with those of summer time. */
const oddOffsets = [-9.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 8.75, 9.5, 10.5, 12.75, 13.75];

/** Whether a month begins, in some time zone, inside the day or the hour that begins at `startMs`. */
export function holdsTurnOfMonth(startMs: number, lengthMs: number): boolean {
  const nextDay = new Date(startMs + dayMs);
  const turnMs = Date.UTC(nextDay.getUTCFullYear(), nextDay.getUTCMonth());
  if (lengthMs === dayMs) return startMs <= turnMs;
  return oddOffsets.some((hours) => periodStartMs(turnMs - hours * hourMs, hourMs) === startMs);
}
