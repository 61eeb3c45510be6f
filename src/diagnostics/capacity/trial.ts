import { millisecond, type PacketRecord, second } from '../../stats/index.js';
import { packetRateOf, type Pattern, type Plan } from './plan.js';
import { type Decision, Sprt } from './sprt.js';

/** What one test saw, up to the packet that decided it. */
export interface Evidence {
  readonly pattern: Pattern;
  readonly decision?: Decision;
  readonly packets: number;
  readonly lost: number;
  readonly congestionMarked: number;
  /** Overtaken by more than TCP would tolerate (RFC 8337, section 7.3). */
  readonly reordered: number;
  readonly hostDropped: number;
  /** Packets before the first mark. */
  readonly cleanStart: number;
  /** Packets a second that left; absent until two bursts have begun. */
  readonly sentRate?: number;
  /** The share of the bursts that did not leave in one piece. */
  readonly stretchedShare: number;
}

export const marksIn = (evidence: Evidence): number =>
  evidence.lost + evidence.congestionMarked + evidence.reordered;

/** Judges the packets of one test, in the order in which they were sent. */
export class Trial {
  readonly #sprt: Sprt;
  readonly #reorderingTolerance: number;
  readonly #seen = {
    packets: 0,
    lost: 0,
    congestionMarked: 0,
    reordered: 0,
    hostDropped: 0,
    cleanStart: 0,
  };
  readonly #bursts = { begun: 0, stretched: 0, firstAt: 0, lastAt: 0 };
  #sent = 0;
  /** The return times, ascending, of unmarked packets that a later one may yet overtake. */
  #returns: number[] = [];
  #decision?: Decision;

  constructor(
    plan: Plan,
    private readonly pattern: Pattern,
  ) {
    this.#sprt = Sprt.of(plan);
    this.#reorderingTolerance = Math.max((plan.target.rtt * second) / 4, millisecond);
  }

  get decision(): Decision | undefined {
    return this.#decision;
  }

  /** How many packets the test will take if no more are marked. */
  get expectedPackets(): number {
    return this.#sprt.packetsToPass(marksIn(this.evidence));
  }

  get evidence(): Evidence {
    const { begun, stretched, firstAt, lastAt } = this.#bursts;
    const { pattern, decision } = this;
    return {
      ...this.#seen,
      pattern,
      decision,
      sentRate:
        lastAt > firstAt
          ? ((begun - 1) * pattern.burstSize * second) / (lastAt - firstAt)
          : undefined,
      stretchedShare: stretched / Math.max(begun, 1),
    };
  }

  add({ outcome, sentAt = 0, roundTrip, congestionMarked }: PacketRecord): void {
    const seen = this.#seen;
    if (this.#decision || outcome === 'abandoned') return;
    this.#timeDeparture(sentAt);
    if (outcome === 'host-dropped') {
      seen.hostDropped += 1;
      return;
    }
    seen.packets += 1;
    if (outcome === 'lost') seen.lost += 1;
    else if (congestionMarked) seen.congestionMarked += 1;
    else if (roundTrip !== undefined) {
      seen.reordered += this.#overtakenBy(sentAt, sentAt + roundTrip);
    }

    const marks = seen.lost + seen.congestionMarked + seen.reordered;
    if (marks === 0) seen.cleanStart = seen.packets;
    this.#decision = this.#sprt.decide(seen.packets, marks);
  }

  #timeDeparture(sentAt: number): void {
    const { burstSize, headway } = this.pattern;
    const bursts = this.#bursts;
    const place = this.#sent++ % burstSize;
    if (place === 0) {
      if (bursts.begun++ === 0) bursts.firstAt = sentAt;
      bursts.lastAt = sentAt;
    } else if (place === burstSize - 1 && sentAt - bursts.lastAt > (headway * second) / 2) {
      bursts.stretched += 1;
    }
  }

  #overtakenBy(sentAt: number, returnedAt: number): number {
    const returns = this.#returns;
    const overtaken = returns.splice(
      returns.findLastIndex((at) => at <= returnedAt + this.#reorderingTolerance) + 1,
    );
    returns.splice(returns.findLastIndex((at) => at <= returnedAt) + 1, 0, returnedAt);
    while ((returns[0] ?? Infinity) < sentAt) returns.shift();
    return overtaken.length;
  }
}

/** Why this host's side of a test does not bear a pass out (RFC 8337, section 7.1), if so. */
export function flawIn(evidence: Evidence): string | undefined {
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
