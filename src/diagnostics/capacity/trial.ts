import { nsPerMs, type ProbeRecord, nsPerSecond } from '../../stats/index.js';
import { packetRateOf, type BurstPattern, type CapacityPlan } from './plan.js';
import { type SprtDecision, Sprt } from './sprt.js';

/** What one test saw, up to the packet that decided it. */
export interface TrialEvidence {
  readonly pattern: BurstPattern;
  readonly decision?: SprtDecision;
  readonly packets: number;
  readonly lost: number;
  readonly congestionMarked: number;
  /** Overtaken by more than TCP would tolerate (RFC 8337, section 7.3). */
  readonly reordered: number;
  readonly hostDropped: number;
  /** Packets before the first mark. */
  readonly cleanStart: number;
  /** Packets sent a second; absent until two bursts have begun. */
  readonly sentRate?: number;
  /** The share of the bursts that took more than half the headway to leave. */
  readonly stretchedShare: number;
}

/** RFC 8337 calls each lost, ECN-marked or badly reordered packet a mark. */
export const marksIn = (evidence: TrialEvidence): number =>
  evidence.lost + evidence.congestionMarked + evidence.reordered;

/** Judges the packets of one test, in the order in which they were sent. */
export class CapacityTrial {
  private readonly sprt: Sprt;
  private readonly reorderingToleranceNs: number;
  private readonly seen = {
    packets: 0,
    lost: 0,
    congestionMarked: 0,
    reordered: 0,
    hostDropped: 0,
    cleanStart: 0,
  };
  private readonly bursts = { begun: 0, stretched: 0, firstAtNs: 0, lastAtNs: 0 };
  private sent = 0;
  /** The return times, ascending, of unmarked packets that a later packet may yet overtake. */
  private returnTimesNs: number[] = [];
  private decided?: SprtDecision;

  constructor(
    plan: CapacityPlan,
    private readonly pattern: BurstPattern,
  ) {
    this.sprt = Sprt.of(plan);
    this.reorderingToleranceNs = Math.max((plan.target.rttSeconds * nsPerSecond) / 4, nsPerMs);
  }

  get decision(): SprtDecision | undefined {
    return this.decided;
  }

  /** How many packets the test will take if no more are marked. */
  get expectedPackets(): number {
    return this.sprt.packetsToPass(marksIn(this.evidence));
  }

  get evidence(): TrialEvidence {
    const { begun, stretched, firstAtNs, lastAtNs } = this.bursts;
    const { pattern, decision } = this;
    return {
      ...this.seen,
      pattern,
      decision,
      sentRate:
        lastAtNs > firstAtNs
          ? ((begun - 1) * pattern.burstSize * nsPerSecond) / (lastAtNs - firstAtNs)
          : undefined,
      stretchedShare: stretched / Math.max(begun, 1),
    };
  }

  add({ outcome, sentAt = 0, roundTrip, congestionMarked }: ProbeRecord): void {
    const seen = this.seen;
    if (this.decided || outcome === 'abandoned') return;
    this.recordDeparture(sentAt);
    if (outcome === 'host-dropped') {
      seen.hostDropped += 1;
      return;
    }
    seen.packets += 1;
    if (outcome === 'lost') seen.lost += 1;
    else if (congestionMarked) seen.congestionMarked += 1;
    else if (roundTrip !== undefined) {
      seen.reordered += this.overtakenBy(sentAt, sentAt + roundTrip);
    }

    const marks = seen.lost + seen.congestionMarked + seen.reordered;
    if (marks === 0) seen.cleanStart = seen.packets;
    this.decided = this.sprt.decide(seen.packets, marks);
  }

  private recordDeparture(sentAtNs: number): void {
    const { burstSize, headwaySeconds } = this.pattern;
    const bursts = this.bursts;
    const indexInBurst = this.sent++ % burstSize;
    if (indexInBurst === 0) {
      if (bursts.begun++ === 0) bursts.firstAtNs = sentAtNs;
      bursts.lastAtNs = sentAtNs;
    } else if (
      indexInBurst === burstSize - 1 &&
      sentAtNs - bursts.lastAtNs > (headwaySeconds * nsPerSecond) / 2
    ) {
      bursts.stretched += 1;
    }
  }

  /** How many earlier packets this packet overtook by more than the tolerance. */
  private overtakenBy(sentAtNs: number, returnedAtNs: number): number {
    const returns = this.returnTimesNs;
    const overtaken = returns.splice(
      returns.findLastIndex((at) => at <= returnedAtNs + this.reorderingToleranceNs) + 1,
    );
    returns.splice(returns.findLastIndex((at) => at <= returnedAtNs) + 1, 0, returnedAtNs);
    while ((returns[0] ?? Infinity) < sentAtNs) returns.shift();
    return overtaken.length;
  }
}

/** How this host failed to keep the pattern, which voids a pass (RFC 8337, section 7.1). */
export function hostFaultIn(evidence: TrialEvidence): string | undefined {
  const { pattern, sentRate, stretchedShare, hostDropped, packets } = evidence;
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
