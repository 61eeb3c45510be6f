import {
  ntpNow,
  unixTimeOf,
  type PacketOutcomes,
  type PacketOutcome,
} from '../../control/index.js';
import type { Arrival } from '../../engine/index.js';
import { blankReply, nsPerSecond, type ProbeSink, type Reply } from '../../stats/index.js';
import { errorSecondsOf, isSynchronized } from '../../wire/error-estimate.js';
import { secondsBetween } from '../../wire/owamp/fixed-point.js';

/** One test session's place in the stream. */
interface TestSessionPart {
  readonly account: PacketOutcomes;
  /** The stream's number for its first packet. */
  readonly base: number;
  /** How many of its packets, and of its waiting arrivals, have been reported. */
  packets: number;
  arrivals: number;
}

const isReported = ({ account, packets }: TestSessionPart): boolean =>
  packets === account.session.packets;

/**
 * OWAMP learns what became of packets late and out of order, from one test session after another.
 * This reports one direction's outcomes to a sink in order, as a single stream. The sink's time is
 * that of the schedule, and stands still at a packet whose outcome is not known yet.
 */
export class OutcomeSequencer {
  /** The packets whose outcomes have been reported. */
  reported = 0;
  private parts: TestSessionPart[] = [];
  private added = 0;
  private lastDueNs = 0;
  private watermarkNs = 0;

  constructor(
    private readonly sink: ProbeSink,
    private readonly origin: bigint,
    private readonly timeoutSeconds: number,
  ) {
    const { seconds, nanoseconds } = unixTimeOf(origin);
    sink.started(0, seconds, nanoseconds);
  }

  /** The time that is in no figure yet, and in which nothing is known to have arrived. */
  get silentNs(): number {
    const arrivals = this.parts.flatMap(({ account }) => account.arrivals.slice(-1));
    const heard = arrivals.map(({ receiveTime }) => this.sinkTimeNsOf(receiveTime));
    return Math.max(this.sinkTimeNsOf(ntpNow()) - Math.max(this.watermarkNs, ...heard), 0);
  }

  add(account: PacketOutcomes): void {
    this.parts.push({ account, base: this.added, packets: 0, arrivals: 0 });
    this.added += account.session.packets;
  }

  report(): void {
    for (let next = this.nextArrival(); next; next = this.nextArrival()) {
      const { part, arrival } = next;
      if (!this.reportBelow(part.base + arrival.sequence + 1)) break;
      this.reportArrival(part, arrival);
    }
    // Any arrival that is left waits behind an unknown outcome. With none left, report the losses.
    if (!this.nextArrival()) this.reportBelow(this.added);
    for (const part of this.parts) this.discardReported(part);
    this.parts = this.parts.filter(
      (part) => !part.account.isFinal || !isReported(part) || part.account.arrivals.length > 0,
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
      const arrival = part.account.arrivals[part.arrivals];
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

  /** Reports the packets numbered below `end`. Returns false at an outcome that is not known yet. */
  private reportBelow(end: number): boolean {
    for (const part of this.parts) {
      for (; !isReported(part) && this.reported < end; part.packets++, this.reported++) {
        const fate = part.account.outcomeOf(part.packets);
        if (!fate) return false;
        this.reportDeparture(part, fate);
      }
    }
    return true;
  }

  /** An arrival that waits behind an unknown packet must not be taken for lost. */
  private reportOvertaken(part: TestSessionPart): void {
    for (const arrival of part.account.arrivals) {
      if (arrival.sequence < part.packets) this.reportArrival(part, arrival);
    }
  }

  private reportDeparture({ account, packets: own }: TestSessionPart, fate: PacketOutcome): void {
    const { sink, reported: sequence } = this;
    if (fate === 'unknown') return;
    const due = account.timetable.timeOf(own);
    const at = (this.lastDueNs = this.sinkTimeNsOf(due));
    if (fate === 'skipped') {
      const obstacle = account.skipReasonOf(own);
      return obstacle === undefined ? sink.skipped(1, at) : sink.unsent(at, obstacle);
    }

    const { seconds, nanoseconds } = unixTimeOf(due);
    sink.sent(sequence, at, seconds, nanoseconds);
    if (fate === 'dropped') sink.hostDropped(1, at);
    if (fate === 'late') {
      sink.replied({ ...blankReply(), sequence, atNs: at + 2 * this.timeoutSeconds * nsPerSecond });
    }
  }

  /** `source` describes this host's timestamp: the send time going out, else the receive time. */
  private reportArrival(part: TestSessionPart, arrival: Arrival): void {
    const { account, base } = part;
    const sequence = base + arrival.sequence;
    const own = arrival.local?.isKernelStamped ? 'kernel' : 'user';
    const { seconds, nanoseconds, source } = account.departures[arrival.sequence] ?? {
      ...unixTimeOf(arrival.sendTime),
      source: own,
    };
    // The delay includes the clocks' offset, so the arrival is placed by its order alone.
    const due = this.sinkTimeNsOf(account.timetable.timeOf(arrival.sequence));
    const at = Math.min(this.lastDueNs, due + (this.timeoutSeconds * nsPerSecond) / 2);
    this.sink.transmitted(sequence, seconds, nanoseconds, source);
    this.sink.replied(Object.assign(replyOf(arrival), { sequence, atNs: at, t4Source: source }));
    part.arrivals++;
  }

  private discardReported(part: TestSessionPart): void {
    const { account } = part;
    account.arrivals.splice(0, part.arrivals);
    part.arrivals = 0;
    for (; account.invalid > 0; account.invalid--) {
      this.sink.invalid(
        this.watermarkNs,
        'packets come from another address or port, or fail their HMAC',
      );
    }
  }

  private advance(): void {
    const waiting = this.parts.find((part) => !isReported(part));
    const next = waiting && this.sinkTimeNsOf(waiting.account.timetable.timeOf(waiting.packets));
    const reached = Math.min(next ?? this.lastDueNs, this.sinkTimeNsOf(ntpNow()));
    this.watermarkNs = Math.max(this.watermarkNs, reached);
    this.sink.advance(this.watermarkNs);
  }

  private sinkTimeNsOf(time: bigint): number {
    return secondsBetween(this.origin, time) * nsPerSecond;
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
