// What the capacity tests record, and whether this host kept to their traffic patterns.
import { type ProbeRecord, nsPerSecond } from '../../stats/index.js';
import { packetRateOf, type BurstPattern } from './plan.js';
import type { SprtDecision } from './sprt.js';

/** What one test saw, up to the packet that decided it. */
export interface TrialEvidence extends PacketTally {
  readonly pattern: BurstPattern;
  readonly decision?: SprtDecision;
  readonly durationSeconds: number;
  /** Packets sent a second; absent until two bursts have begun. */
  readonly sentRate?: number;
  /** The share of the bursts that took more than half the headway to leave. */
  readonly stretchedShare: number;
  /** The wait in the path's queues at the end, or in an overload; absent if nothing returned. */
  readonly queueSeconds?: number;
  /** The queue at the end was longer than a path that carries the target may have. */
  readonly hasStandingQueue?: boolean;
}

export class PacketTally {
  packets = 0;
  lost = 0;
  congestionMarked = 0;
  /** Overtaken by more than TCP would tolerate (RFC 8337, section 7.3). */
  reordered = 0;
  hostDropped = 0;
  /** Packets before the first mark. */
  cleanStart = 0;
}

/** Judges the packets of one test, in the order in which they were sent. */
export interface Trial {
  /** No further packet would change the evidence. */
  readonly isOver: boolean;
  /** How many packets the test will take if no more are marked. */
  readonly expectedPackets: number;
  readonly evidence: TrialEvidence;
  add(record: ProbeRecord): void;
}

/** RFC 8337 calls each lost, ECN-marked or badly reordered packet a mark. */
export const marksIn = (tally: PacketTally): number =>
  tally.lost + tally.congestionMarked + tally.reordered;

/** The round trip as TCP would meet it, which includes a shaper's queue on either host. */
export const pathDelayNs = ({
  roundTrip,
  forwardQueue = 0,
  reverseQueue = 0,
}: ProbeRecord): number | undefined =>
  roundTrip === undefined ? undefined : roundTrip + forwardQueue + reverseQueue;

/** Follows the bursts as they really left this host. */
export class Departures {
  /** How many bursts have begun. */
  bursts = 0;
  private stretched = 0;
  private sent = 0;
  private sentBeforeBurst = 0;
  private firstAtNs = 0;
  private burstAtNs = 0;

  constructor(private readonly pattern: BurstPattern) {}

  get evidence(): Pick<
    TrialEvidence,
    'pattern' | 'durationSeconds' | 'sentRate' | 'stretchedShare'
  > {
    const { pattern, bursts } = this;
    const seconds = (this.burstAtNs - this.firstAtNs) / nsPerSecond;
    return {
      pattern,
      durationSeconds: bursts > 0 ? seconds + pattern.headwaySeconds : 0,
      sentRate: seconds > 0 ? this.sentBeforeBurst / seconds : undefined,
      stretchedShare: this.stretched / Math.max(bursts, 1),
    };
  }

  /** A late packet begins a burst of its own, so that one unsent packet spoils only one burst. */
  add(sentAtNs: number): void {
    const { burstSize, headwaySeconds } = this.pattern;
    const isDue = this.sent === 0 || this.sent - this.sentBeforeBurst === burstSize;
    if (isDue || sentAtNs - this.burstAtNs > (headwaySeconds * nsPerSecond) / 2) {
      if (!isDue) this.stretched += 1;
      if (this.bursts++ === 0) this.firstAtNs = sentAtNs;
      this.burstAtNs = sentAtNs;
      this.sentBeforeBurst = this.sent;
    }
    this.sent += 1;
  }
}

/** How this host failed to keep the pattern, which voids a pass (RFC 8337, section 7.1). */
export function hostFaultIn(evidence: TrialEvidence): string | undefined {
  const { pattern, sentRate, stretchedShare, hostDropped, packets } = evidence;
  // An overload may overflow this host's own queues. That is a queue, which is what it looks for.
  if (pattern.test === 'standing-queue') return undefined;
  const needed = packetRateOf(pattern);
  if (sentRate !== undefined && sentRate < 0.95 * needed) {
    return `this host sent ${Math.round(sentRate)} of the ${Math.round(needed)} packets a second that it takes`;
  }
  if (stretchedShare > 0.1) {
    return `this host could not send ${pattern.burstSize} packets back to back`;
  }
  if (hostDropped > 0.01 * packets) return `this host itself dropped ${hostDropped} replies`;
  return undefined;
}
