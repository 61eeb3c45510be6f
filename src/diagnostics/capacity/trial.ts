import { nsPerMs, type ProbeRecord, nsPerSecond } from '../../stats/index.js';
import {
  Departures,
  marksIn,
  PacketTally,
  pathDelayNs,
  type Trial,
  type TrialEvidence,
} from './evidence.js';
import { longestRttSeconds, packetRateOf, type BurstPattern, type CapacityPlan } from './plan.js';
import { type SprtDecision, Sprt } from './sprt.js';

/** The paced test or the burst test: few marks, and no queue that stands, for long enough. */
export class CapacityTrial implements Trial {
  private readonly sprt: Sprt;
  private readonly minPackets: number;
  private readonly reorderingToleranceNs: number;
  private readonly seen = new PacketTally();
  private readonly departures: Departures;
  private readonly queue: QueueWatch;
  /** Marks that later packets have yet to make up for. A clean start earns no credit against them. */
  private recentMarks = 0;
  /** The return times, ascending, of unmarked packets that a later packet may yet overtake. */
  private readonly returnTimesNs: number[] = [];
  private decision?: SprtDecision;

  constructor(plan: CapacityPlan, pattern: BurstPattern, idleRttSeconds: number) {
    this.sprt = Sprt.of(plan);
    this.minPackets = Math.ceil(packetRateOf(pattern) * plan.target.minDurationSeconds);
    this.reorderingToleranceNs = Math.max((plan.target.rttSeconds * nsPerSecond) / 4, nsPerMs);
    this.departures = new Departures(pattern);
    this.queue = new QueueWatch((longestRttSeconds(plan) - idleRttSeconds) * nsPerSecond);
  }

  get isOver(): boolean {
    return this.decision !== undefined;
  }

  get expectedPackets(): number {
    return Math.max(this.sprt.packetsToPass(marksIn(this.seen)), this.minPackets);
  }

  get evidence(): TrialEvidence {
    const { latestNs, isStanding } = this.queue;
    return {
      ...this.seen,
      ...this.departures.evidence,
      decision: this.decision,
      queueSeconds: latestNs === undefined ? undefined : latestNs / nsPerSecond,
      hasStandingQueue: isStanding,
    };
  }

  add(record: ProbeRecord): void {
    const { outcome, sentAt = 0, congestionMarked } = record;
    const { seen, queue, sprt } = this;
    if (this.decision || outcome === 'abandoned') return;
    this.departures.add(sentAt);
    if (outcome === 'host-dropped') {
      seen.hostDropped += 1;
      return;
    }
    const earlierMarks = marksIn(seen);
    const delayNs = pathDelayNs(record);
    seen.packets += 1;
    if (outcome === 'lost') seen.lost += 1;
    else if (congestionMarked) seen.congestionMarked += 1;
    else if (delayNs !== undefined) seen.reordered += this.overtakenBy(sentAt, sentAt + delayNs);
    if (delayNs !== undefined) queue.add(this.departures.bursts, sentAt, delayNs);

    const marks = marksIn(seen);
    if (marks === 0) seen.cleanStart = seen.packets;
    this.recentMarks = Math.max(this.recentMarks + marks - earlierMarks - sprt.s, 0);
    const byMarks = sprt.decide(seen.packets, marks);
    const isSteady = this.recentMarks === 0 && delayNs !== undefined && !queue.isStanding;
    if (byMarks === 'fail' || queue.hasFailed) this.decision = 'fail';
    else if (isSteady && seen.packets + seen.hostDropped >= this.minPackets) {
      this.decision = byMarks;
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

/** A shorter queue is noise, and a longer one means a lack of rate however long the target's RTT. */
const allowedQueueNs = { least: 2 * nsPerMs, most: 50 * nsPerMs };

/** A queue keeps growing if the least delay rises by `stepNs` in each of several periods in a row. */
const growth = { periodNs: 500 * nsPerMs, stepNs: nsPerMs, periods: 4, totalNs: 25 * nsPerMs };

/**
 * Watches for a queue that does not drain between bursts. A path that is slower than the test loses
 * nothing until its buffer is full, but its delay rises at once (RFC 8337, section 8.5.1).
 */
class QueueWatch {
  private readonly allowedNs: number;
  private leastNs = Infinity;
  private burst = { number: 0, leastNs: Infinity };
  private period = { startNs: -Infinity, leastNs: Infinity };
  private lastPeriodLeastNs = Infinity;
  private risingPeriods = 0;
  private longPeriods = 0;

  /** `spareNs` is what the target's round trip leaves beyond that of the idle path. */
  constructor(private readonly spareNs: number) {
    this.allowedNs = Math.min(Math.max(spareNs, allowedQueueNs.least), allowedQueueNs.most);
  }

  /** The queue that the latest burst found on its arrival. */
  get latestNs(): number | undefined {
    return this.burst.number > 0 ? this.burst.leastNs - this.leastNs : undefined;
  }

  get isStanding(): boolean {
    return (this.latestNs ?? 0) > this.allowedNs;
  }

  /** The queue keeps growing, or it is full and keeps the round trip above the target's. */
  get hasFailed(): boolean {
    const isLong = (this.latestNs ?? 0) > Math.max(growth.totalNs, this.allowedNs);
    return isLong && Math.max(this.risingPeriods, this.longPeriods) >= growth.periods;
  }

  add(burstNumber: number, sentAtNs: number, delayNs: number): void {
    if (burstNumber !== this.burst.number) {
      this.burst = { number: burstNumber, leastNs: delayNs };
      if (sentAtNs - this.period.startNs >= growth.periodNs) this.beginPeriod(sentAtNs);
    }
    this.burst.leastNs = Math.min(this.burst.leastNs, delayNs);
    this.period.leastNs = Math.min(this.period.leastNs, delayNs);
    this.leastNs = Math.min(this.leastNs, delayNs);
  }

  private beginPeriod(startNs: number): void {
    const hasRisen = this.period.leastNs > this.lastPeriodLeastNs + growth.stepNs;
    this.risingPeriods = hasRisen ? this.risingPeriods + 1 : 0;
    const isLong = this.period.leastNs > this.leastNs + Math.max(this.spareNs, growth.totalNs);
    this.longPeriods = isLong ? this.longPeriods + 1 : 0;
    this.lastPeriodLeastNs = this.period.leastNs;
    this.period = { startNs, leastNs: Infinity };
  }
}
