import { Coverage, type Stretch, type Stretches } from '../stats/roll-up/index.js';
import { dayMs, periodStartMs, type SeriesReader } from '../store/history/index.js';
import type { Steps } from '../yang/index.js';
import { Availability } from './availability.js';

/**
 * Reads a range, and as many days around it as it takes to know the state at its ends. So a second
 * has the same state in every report.
 */
export function* readAvailability(
  reader: SeriesReader,
  range: Stretch,
  consecutive: number,
  maintenance: Stretches,
): Steps<Availability> {
  const coverage = new Coverage();
  // A run that reaches over midnight is the usual case, and needs no second reading.
  const marginMs = (consecutive + 2) * 1000;
  let startMs = periodStartMs(range.startMs - marginMs, dayMs);
  let endMs = periodStartMs(range.endMs + marginMs, dayMs) + dayMs;
  yield* reader.enterDays(coverage, { startMs, endMs });
  yield* reader.enterUnrolled(coverage);
  for (let moreMs = dayMs; ; moreMs *= 4) {
    const availability = yield* Availability.of(coverage, consecutive, maintenance);
    const { days } = reader;
    const needsEarlier =
      days && days.startMs < startMs && !availability.isDecidedBefore(range.startMs);
    const needsLater =
      days && days.endMs > endMs && !availability.isDecidedBy({ startMs: range.endMs, endMs });
    yield;
    if (!needsEarlier && !needsLater) return availability;
    if (needsEarlier) {
      yield* reader.enterDays(coverage, { startMs: startMs - moreMs, endMs: startMs });
      startMs -= moreMs;
    }
    if (needsLater) {
      yield* reader.enterDays(coverage, { startMs: endMs, endMs: endMs + moreMs });
      endMs += moreMs;
    }
  }
}
