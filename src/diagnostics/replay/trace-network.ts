import type { TracedProbe } from '../trace.js';
import type { Network } from './transfer.js';

/** Seconds between segments in a train. RACK tells transmissions apart by their times. */
const SEGMENT_TIME = 1e-6;

/**
 * A network that treats each segment as the path treated one probe. Its place in the trace moves on
 * by one probe for each segment, or by the time that has passed if that is further: a busy sender
 * meets the trace's loss ratio, and a waiting one sits out an outage. The trace repeats at its end.
 */
export function traceNetwork(probes: readonly TracedProbe[]): Network {
  const span = (probes.at(-1)?.sentAt ?? 0) - (probes[0]?.sentAt ?? 0);
  const spacing = span > 0 ? span / (probes.length - 1) : Infinity;
  let place = -1;
  let lastSentAt = 0;
  let lastReturn = 0;

  return (now) => {
    place += Math.max(1, Math.floor((now - lastSentAt) / spacing));
    lastSentAt = now;
    const probe = probes[place % probes.length];
    if (probe?.roundTrip === undefined) {
      // Where the direction of a loss is unknown, the worse is assumed: the segment, not its ACK.
      const losesAck = probe?.lostDirection === 'reverse';
      return { returnsAt: losesAck ? [Math.max(now, lastReturn)] : [], losesAck };
    }
    // Segments lie closer than probes did, so jitter alone must not reorder them.
    const at = Math.max(now + probe.roundTrip, lastReturn) + SEGMENT_TIME;
    if (!probe.reordered) lastReturn = at;
    return { returnsAt: [at] };
  };
}
