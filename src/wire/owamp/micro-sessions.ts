// Micro sessions have one SID between them (RFC 9533 section 3), and so one account of what was sent.
import type { Sending, SkipRange } from './session-description.js';

/** What any link skipped counts as skipped, so that no packet that was never sent passes for lost. */
export function jointSending(sendings: readonly Sending[]): Sending {
  const nextSequence = Math.max(...sendings.map((each) => each.nextSequence));
  const unsent = sendings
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
