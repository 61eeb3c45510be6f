import {
  ntpNow,
  unixTimeOf,
  type PacketOutcomes,
  type PacketOutcome,
} from '../../control/index.js';
import type { Arrival } from '../../engine/index.js';
import { monotonicNowNs } from '../../socket/index.js';
import { blankReply, nsPerSecond, type ProbeSink, type Reply } from '../../stats/index.js';
import { errorSecondsOf, isSynchronized } from '../../wire/error-estimate.js';
import { secondsBetween } from '../../wire/owamp/fixed-point.js';

/** One test session's place in the stream. */
interface TestSessionPart {
  readonly outcomes: PacketOutcomes;
  /** The stream's sequence number for the test session's first packet. */
  readonly firstSequence: number;
  /** How many of the test session's packets, and of its waiting arrivals, have been reported. */
  reportedPackets: number;
  reportedArrivals: number;
}

const isReported = ({ outcomes, reportedPackets }: TestSessionPart): boolean =>
  reportedPackets === outcomes.session.packets;

export const monotonicNsOf = (timeNtp: bigint): number =>
  Math.round(monotonicNowNs() + secondsBetween(ntpNow(), timeNtp) * nsPerSecond);

/**
 * OWAMP learns what became of packets late and out of order, from one test session after another.
 * This class reports one direction's outcomes to a sink in order, as a single stream. The sink's
 * time is that of the schedule, and stands still at a packet whose outcome is not known yet.
 */
export class OutcomeSequencer {
  /** The packets whose outcomes have been reported. */
  reported = 0;
  private parts: TestSessionPart[] = [];
  private added = 0;
  private lastDueNs: number;
  private watermarkNs: number;

  /** `originNs` is `originNtp` on the monotonic clock, and the same for both directions. */
  constructor(
    private readonly sink: ProbeSink,
    private readonly originNtp: bigint,
    private readonly timeoutSeconds: number,
    private readonly originNs = monotonicNsOf(originNtp),
    private readonly counts = { probes: 0, failed: 0 },
  ) {
    const { seconds, nanoseconds } = unixTimeOf(originNtp);
    this.lastDueNs = this.watermarkNs = this.originNs;
    sink.started(this.originNs, seconds, nanoseconds);
  }

  /** The time since the first packet that is missing with no arrival after it, if there is one. */
  get silentMs(): number {
    const last = this.parts.findLastIndex(({ outcomes }) => outcomes.arrivals.length > 0);
    for (const { outcomes, reportedPackets } of this.parts.slice(Math.max(last, 0))) {
      const missing = Math.max(reportedPackets, (outcomes.arrivals.at(-1)?.sequence ?? -1) + 1);
      if (missing === outcomes.session.packets) continue;
      return Math.max(secondsBetween(outcomes.timetable.timeOf(missing), ntpNow()), 0) * 1000;
    }
    return 0;
  }

  add(outcomes: PacketOutcomes): void {
    this.parts.push({
      outcomes,
      firstSequence: this.added,
      reportedPackets: 0,
      reportedArrivals: 0,
    });
    this.added += outcomes.session.packets;
  }

  report(): void {
    for (let next = this.nextArrival(); next; next = this.nextArrival()) {
      const { part, arrival } = next;
      if (!this.reportBelow(part.firstSequence + arrival.sequence + 1)) break;
      this.reportArrival(part, arrival);
    }
    // Any arrival that is left waits behind an unknown outcome. With none left, report the losses.
    if (!this.nextArrival()) this.reportBelow(this.added);
    for (const part of this.parts) this.discardReported(part);
    this.parts = this.parts.filter(
      (part) => !part.outcomes.isFinal || !isReported(part) || part.outcomes.arrivals.length > 0,
    );
    this.advance();
  }

  /** Every packet that was reported has a known outcome, so none is left in flight. */
  end(hasClockStepped: boolean): void {
    const { sink } = this;
    const timedOutNs = this.lastDueNs + this.timeoutSeconds * nsPerSecond + 1;
    for (const part of this.parts) this.reportOvertaken(part);
    if (hasClockStepped) sink.clockStepped(this.lastDueNs);
    sink.ended(Math.max(this.watermarkNs, sink.inFlight > 0 ? timedOutNs : this.lastDueNs));
  }

  private nextArrival(): { part: TestSessionPart; arrival: Arrival } | undefined {
    let first: { part: TestSessionPart; arrival: Arrival } | undefined;
    for (const part of this.parts) {
      const arrival = part.outcomes.arrivals[part.reportedArrivals];
      if (
        !arrival ||
        (first && secondsBetween(first.arrival.receiveTime, arrival.receiveTime) >= 0)
      ) {
        continue;
      }
      first = { part, arrival };
    }
    return first;
  }

  /**
   * Reports the packets numbered below `end`. Returns false at an outcome that is not known yet.
   */
  private reportBelow(end: number): boolean {
    for (const part of this.parts) {
      for (; !isReported(part) && this.reported < end; part.reportedPackets++, this.reported++) {
        const outcome = part.outcomes.outcomeOf(part.reportedPackets);
        if (!outcome) return false;
        this.reportDeparture(part, outcome);
        this.count(part, outcome);
      }
    }
    return true;
  }

  private count({ outcomes }: TestSessionPart, outcome: PacketOutcome): void {
    const isUnsent = outcome === 'skipped' && outcomes.sendError !== undefined;
    const hasFailed = isUnsent || outcome === 'lost' || outcome === 'late';
    if (hasFailed) this.counts.failed++;
    if (hasFailed || outcome === 'arrived') this.counts.probes++;
  }

  /** An arrival that waits behind an unknown packet must not be taken for lost. */
  private reportOvertaken(part: TestSessionPart): void {
    for (const arrival of part.outcomes.arrivals) {
      if (arrival.sequence < part.reportedPackets) this.reportArrival(part, arrival);
    }
  }

  private reportDeparture(
    { outcomes, reportedPackets: index }: TestSessionPart,
    outcome: PacketOutcome,
  ): void {
    const { sink, reported: sequence } = this;
    const dueNtp = outcomes.timetable.timeOf(index);
    const atNs = (this.lastDueNs = this.sinkTimeNsOf(dueNtp));
    if (outcome === 'unknown') return sink.unaccounted(atNs);
    if (outcome === 'skipped') {
      const { sendError } = outcomes;
      return sendError === undefined ? sink.skipped(1, atNs) : sink.unsent(atNs, sendError);
    }

    const { seconds, nanoseconds } = unixTimeOf(dueNtp);
    sink.sent(sequence, atNs, seconds, nanoseconds);
    if (outcome === 'dropped') sink.hostDropped(1, atNs);
    if (outcome === 'late') {
      sink.replied({
        ...blankReply(),
        sequence,
        atNs: atNs + 2 * this.timeoutSeconds * nsPerSecond,
      });
    }
  }

  /** `source` describes this host's timestamp: the send time going out, else the receive time. */
  private reportArrival(part: TestSessionPart, arrival: Arrival): void {
    const { outcomes, firstSequence } = part;
    const sequence = firstSequence + arrival.sequence;
    const localSource = arrival.local?.isKernelStamped ? 'kernel' : 'user';
    const written = unixTimeOf(arrival.sendTime);
    const { seconds, nanoseconds, source } = outcomes.departures[arrival.sequence] ?? {
      ...written,
      source: localSource,
    };
    // The delay includes the clocks' offset, so the arrival is placed by its order alone.
    const dueNs = this.sinkTimeNsOf(outcomes.timetable.timeOf(arrival.sequence));
    const atNs = Math.min(this.lastDueNs, dueNs + (this.timeoutSeconds * nsPerSecond) / 2);
    // The packet waited in the egress queue from its Timestamp on, not from when it was due.
    this.sink.transmitted(sequence, written.seconds, written.nanoseconds, 'user');
    this.sink.transmitted(sequence, seconds, nanoseconds, source);
    const reply = replyOf(arrival);
    reply.sequence = sequence;
    reply.atNs = atNs;
    reply.t4Source = source;
    this.sink.replied(reply);
    part.reportedArrivals++;
  }

  private discardReported(part: TestSessionPart): void {
    const { outcomes } = part;
    outcomes.arrivals.splice(0, part.reportedArrivals);
    part.reportedArrivals = 0;
    for (; outcomes.invalid > 0; outcomes.invalid--) {
      this.sink.invalid(
        this.watermarkNs,
        'packets come from another address or port, or fail their HMAC',
      );
    }
  }

  private advance(): void {
    const waiting = this.parts.find((part) => !isReported(part));
    const nextDueNs =
      waiting && this.sinkTimeNsOf(waiting.outcomes.timetable.timeOf(waiting.reportedPackets));
    const reachedNs = Math.min(nextDueNs ?? this.lastDueNs, this.sinkTimeNsOf(ntpNow()));
    this.watermarkNs = Math.max(this.watermarkNs, reachedNs);
    this.sink.advance(this.watermarkNs);
  }

  private sinkTimeNsOf(timeNtp: bigint): number {
    return this.originNs + Math.round(secondsBetween(this.originNtp, timeNtp) * nsPerSecond);
  }
}

function replyOf({ sendEstimate, receiveEstimate, receiveTime, ttl, local }: Arrival): Reply {
  const reply = blankReply();
  ({ seconds: reply.t4Seconds, nanoseconds: reply.t4Nanos } = unixTimeOf(receiveTime));
  reply.synchronized = isSynchronized(sendEstimate) && isSynchronized(receiveEstimate);
  reply.clockErrorNs =
    (errorSecondsOf(sendEstimate) + errorSecondsOf(receiveEstimate)) * nsPerSecond;
  if (!local || local.tos !== undefined) reply.ttl = ttl;
  if (local?.tos !== undefined) [reply.dscp, reply.ecn] = [local.tos >> 2, local.tos & 3];
  return reply;
}
