import type { ElapsedSeconds } from './time.js';
import type { NetworkModel } from './tcp-transfer.js';

/** A probe from a trace that the network either delivered or lost. */
export interface TracedProbe {
  readonly sentAt: ElapsedSeconds;
  /** Absent if the probe was lost. */
  readonly roundTrip?: ElapsedSeconds;
  readonly lostDirection?: string;
  readonly reordered?: boolean;
}

/** The least spacing of segments, because RACK tells transmissions apart by their times. */
const segmentSpacingSeconds = 1e-6;

/**
 * A network that treats each segment as the path treated one probe. Its position in the trace moves
 * on by one probe for each segment, or by the time that has passed if that is further: a busy
 * sender meets the trace's loss ratio, and a waiting sender sits out an outage. The trace repeats.
 */
export function traceNetwork(probes: readonly TracedProbe[]): NetworkModel {
  const spanSeconds = (probes.at(-1)?.sentAt ?? 0) - (probes[0]?.sentAt ?? 0);
  const spacingSeconds = spanSeconds > 0 ? spanSeconds / (probes.length - 1) : Infinity;
  let position = -1;
  let lastSentAt: ElapsedSeconds = 0;
  let lastReturn: ElapsedSeconds = 0;

  return (now) => {
    position += Math.max(1, Math.floor((now - lastSentAt) / spacingSeconds));
    lastSentAt = now;
    const probe = probes[position % probes.length];
    if (probe?.roundTrip === undefined) {
      // Where the direction of a loss is unknown, the worse is assumed: the segment, not its ACK.
      const losesAck = probe?.lostDirection === 'reverse';
      return { returnsAt: losesAck ? [Math.max(now, lastReturn)] : [], losesAck };
    }
    // Segments lie closer than probes did, so jitter alone must not reorder them.
    const at = Math.max(now + probe.roundTrip, lastReturn) + segmentSpacingSeconds;
    if (!probe.reordered) lastReturn = at;
    return { returnsAt: [at] };
  };
}
