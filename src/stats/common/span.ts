import type { Direction } from './stream-profile.js';

/** A stretch of wall time in which not all was well. */
export interface Span {
  readonly startMs: number;
  readonly endMs: number;
  /**
   * Severely errored spans are whole seconds, and may overlap the others. Each second is listed
   * with the interval in which it ends.
   */
  readonly state: 'unavailable' | 'unmeasured' | 'severely-errored';
  /** Set where the fault is proven to lie in one direction. */
  readonly direction?: Direction | undefined;
  readonly reason?: string | undefined;
}

/** Adds a span to a list that is in order of time. A like span that ends there is lengthened. */
export function appendSpan(spans: Span[], span: Span): void {
  if (span.endMs <= span.startMs) return;
  // Severely errored spans of both directions lie between the others.
  for (let index = spans.length - 1; index >= Math.max(spans.length - 4, 0); index--) {
    const earlier = spans[index];
    if (earlier?.endMs !== span.startMs || earlier.state !== span.state) continue;
    if (earlier.direction !== span.direction || earlier.reason !== span.reason) continue;
    spans[index] = { ...earlier, endMs: span.endMs };
    return;
  }
  spans.push(span);
}
