// Only the reply that ends a run of losses shows their direction, and intervals may close before it.
import { appendSpan, type Span } from '../common/span.js';
import type { Direction } from '../common/stream-profile.js';
import type { PathSummary, Summary } from './summary.js';

type ByDirection = Readonly<Record<Direction, number>>;

/** The direction of a run of losses that was unknown when they were counted. */
export interface DirectionCorrection {
  /** When the first lost probe was sent, and when the next answered probe was. */
  readonly startMs: number;
  readonly endMs: number;
  /** How many probes of the whole run were lost each way. */
  readonly lost: ByDirection;
  /** What to add to the interval in which the run began, which may hold other losses too. */
  readonly addedToFirst: ByDirection;
}

/** An interval as it would have been with the direction known. Apply each correction once. */
export function applyCorrection(summary: Summary, correction: DirectionCorrection): Summary {
  if (summary.endMs <= correction.startMs || summary.startMs >= correction.endMs) return summary;
  const spans = summary.spans && correctSpans(summary.spans, correction);
  const added = lossesToAdd(summary, correction);
  if (added.forward + added.reverse === 0) return { ...summary, spans };

  const { received, hostDropped } = summary.counts;
  const unattributedLost = summary.unattributedLost - added.forward - added.reverse;
  const decided = unattributedLost > 0 ? 0 : received + hostDropped + (summary.roundTrip.lost ?? 0);
  const forward = withLosses(summary.forward, added.forward, decided);
  const reverse = withLosses(summary.reverse, added.reverse, decided - (forward.lost ?? 0));
  return { ...summary, spans, unattributedLost, forward, reverse };
}

/** Gives the run's direction, if it has only one, to the spans and parts of spans within it. */
export function correctSpans(spans: readonly Span[], correction: DirectionCorrection): Span[] {
  const { forward, reverse } = correction.lost;
  const direction = reverse === 0 ? 'forward' : forward === 0 ? 'reverse' : undefined;
  const parts = spans.flatMap((span): Span[] => {
    if (span.direction || span.state === 'unmeasured') return [span];
    const unitMs = span.state === 'severely-errored' ? 1000 : 1;
    const within = (ms: number): number => Math.min(Math.max(ms, span.startMs), span.endMs);
    const startMs = within(Math.floor(correction.startMs / unitMs) * unitMs);
    const endMs = within(Math.ceil(correction.endMs / unitMs) * unitMs);
    return [
      { ...span, endMs: startMs },
      { ...span, startMs, endMs, direction },
      { ...span, startMs: endMs },
    ];
  });
  const corrected: Span[] = [];
  for (const part of parts.sort((a, b) => a.startMs - b.startMs)) appendSpan(corrected, part);
  return corrected;
}

function lossesToAdd(summary: Summary, correction: DirectionCorrection): ByDirection {
  if (summary.startMs <= correction.startMs) return correction.addedToFirst;
  // The interval in which the run ended was still open, and has its share already.
  if (summary.endMs > correction.endMs) return { forward: 0, reverse: 0 };
  const { lost = 0 } = summary.roundTrip;
  return {
    forward: Math.max(lost - correction.lost.reverse - (summary.forward.lost ?? 0), 0),
    reverse: Math.max(lost - correction.lost.forward - (summary.reverse.lost ?? 0), 0),
  };
}

function withLosses(path: PathSummary, added: number, outOf: number): PathSummary {
  const lost = (path.lost ?? 0) + added;
  return {
    ...path,
    lost,
    lossRatio: outOf > 0 ? (100 * lost) / outOf : undefined,
    lossBursts: (path.lossBursts ?? 0) + Math.sign(added),
    longestLossBurst: Math.max(path.longestLossBurst ?? 0, added),
  };
}
