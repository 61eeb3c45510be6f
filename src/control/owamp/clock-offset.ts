import { timeOfSid } from '../../wire/control/sid.js';
import { secondsBetween, secondsOf } from '../../wire/owamp/fixed-point.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';

/** A SID need not hold a time, so one that is further off than this is taken to hold none. */
const largestOffset = 86_400;

/**
 * The most seconds by which the server's clock may be behind, going by the time in its SID, which
 * it read between `asked` and now. Throws if the clocks are more than Timeout apart.
 */
export function lagOf(sid: Buffer, asked: bigint, timeout: bigint): number {
  const leastAhead = secondsBetween(ntpNow(), timeOfSid(sid));
  const mostAhead = secondsBetween(asked, timeOfSid(sid));
  if (Math.abs(leastAhead) > largestOffset) return 0;
  if (leastAhead > secondsOf(timeout) || mostAhead < -secondsOf(timeout)) {
    throw clocksApart(leastAhead);
  }
  return Math.max(0, -leastAhead);
}

/** A receiver discards such packets (RFC 4656 section 4.2), and they would pass for loss. */
export function clocksApart(ahead: number): Declined {
  const offset = `${Math.abs(ahead).toFixed(3)} s ${ahead > 0 ? 'ahead of' : 'behind'}`;
  return new Declined(
    `the server's clock seems ${offset} this host's: synchronise them, or raise loss-timeout above that`,
  );
}
