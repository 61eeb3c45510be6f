// Detects a server whose clock is too far from this host's for one-way measurement.
import { timeOfSid } from '../../../wire/control/sid.js';
import { secondsBetween, secondsOf } from '../../../wire/owamp/fixed-point.js';
import type { FixedPointSeconds, NtpTimestamp } from '../../../wire/timestamp.js';
import { ntpNow } from '../../common/clock.js';
import { Unmeasurable } from '../../common/errors.js';

/** A SID need not contain a time. An offset above this is taken to mean that it contains none. */
const maxOffsetSeconds = 86_400;

/**
 * An upper bound on how far the server's clock is behind, judged by the time in its SID, which the
 * server read between `requestTime` and the present. Throws if the clocks differ by more than
 * Timeout.
 */
export function serverLagSeconds(
  sid: Buffer,
  requestTime: NtpTimestamp,
  timeout: FixedPointSeconds,
): number {
  const minAheadSeconds = secondsBetween(ntpNow(), timeOfSid(sid));
  const maxAheadSeconds = secondsBetween(requestTime, timeOfSid(sid));
  if (Math.abs(minAheadSeconds) > maxOffsetSeconds) return 0;
  if (minAheadSeconds > secondsOf(timeout) || maxAheadSeconds < -secondsOf(timeout)) {
    throw clockOffsetError(minAheadSeconds);
  }
  return Math.max(0, -minAheadSeconds);
}

/**
 * When clocks differ by more than Timeout, a receiver discards every packet (RFC 4656 section 4.2),
 * which would look like loss.
 */
export function clockOffsetError(aheadSeconds: number): Unmeasurable {
  const offset = `${Math.abs(aheadSeconds).toFixed(3)} s ${aheadSeconds > 0 ? 'ahead of' : 'behind'}`;
  return new Unmeasurable(
    `the server's clock seems ${offset} this host's: synchronise them, or raise loss-timeout above that`,
  );
}
