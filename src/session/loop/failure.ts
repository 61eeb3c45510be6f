// Why an attempt failed decides what its time counts as.
import { reasonOf } from '../../common/log.js';
import { Declined, Disconnected, Refusal, Unmeasurable } from '../../control/index.js';
import { SetUpStalled, Stalled } from '../../control/index.js';
import { nsPerMs } from '../../stats/index.js';
import type { Measurement } from '../results/index.js';

/** Thrown by an attempt that has no control connection or no address. Other errors are `failed`. */
export class Unreachable extends Error {
  /** If the peer was out of reach before this was found: since when, by `performance.now()`. */
  readonly sinceMs: number;

  /** `silentSinceMs` is when the peer's test packets ceased, if that is known. */
  constructor(message: string, options?: ErrorOptions & { silentSinceMs?: number }) {
    super(message, options);
    const unansweredSinceMs = this.cause instanceof Disconnected ? this.cause.sinceMs : undefined;
    this.sinceMs = Math.min(unansweredSinceMs ?? Infinity, options?.silentSinceMs ?? Infinity);
  }
}

/** Under heavy random loss, TCP's backoff stalls one set-up in twenty. So many in a row are a hung server. */
const stalledSetUpsInOutage = 3;

export const isStalledSetUp = (error: unknown): boolean =>
  error instanceof Unreachable && error.cause instanceof SetUpStalled;

/** Whether the path or the peer is to blame, and not this host or a slow answer. */
function isOutage(error: unknown): boolean {
  if (error instanceof Unreachable) return !(error.cause instanceof Stalled);
  return (
    error instanceof Refusal || (error instanceof Declined && !(error instanceof Unmeasurable))
  );
}

/**
 * `missedProbes` is how many probes the session would have sent since it last sent or failed.
 * `stalledSetUps` is how many attempts in a row, this one included, have stalled in their set-up.
 */
export function reportFailure(
  measurement: Measurement,
  error: unknown,
  { missedProbes, stalledSetUps }: { missedProbes: number; stalledSetUps: number },
): void {
  const isPeerAtFault = isOutage(error) || stalledSetUps >= stalledSetUpsInOutage;
  // The rest of the attempt may have gone on a path that worked, or on this host's own delays.
  const sinceMs = isPeerAtFault && error instanceof Unreachable ? error.sinceMs : Infinity;
  for (const each of [measurement, ...measurement.members.values()]) {
    each.wasUnreachableFor(Math.max(performance.now() - sinceMs, 0) * nsPerMs);
    if (isPeerAtFault) each.counters.unreached += missedProbes;
  }
  const atFault = isPeerAtFault ? 'peer' : 'host';
  if (error instanceof Unreachable) measurement.unreachable(reasonOf(error), atFault);
  else measurement.failed(reasonOf(error), atFault);
}
