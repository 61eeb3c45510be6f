import { ntpNow, wallTimeOf, type Account, type Fate } from '../../control/index.js';
import type { Arrival } from '../../engine/index.js';
import { blankReply, second, type ProbeSink, type Reply } from '../../stats/index.js';
import { errorOf, isSynchronized } from '../../wire/error-estimate.js';
import { secondsBetween } from '../../wire/owamp/fixed-point.js';

/** One test session's place in the stream. */
interface Part {
  readonly account: Account;
  /** The stream's number for its first packet. */
  readonly base: number;
  /** How many of its packets, and of its waiting arrivals, have been played. */
  packets: number;
  arrivals: number;
}

const isPlayed = ({ account, packets }: Part): boolean => packets === account.session.packets;

/**
 * Plays one direction's accounts into a sink, as though each packet's fate were known at once.
 * The sink's time is that of the schedule, and stands still at a packet whose fate is not known.
 */
export class Player {
  /** The packets whose fates have been played. */
  played = 0;
  private parts: Part[] = [];
  private added = 0;
  private lastDue = 0;
  private watermark = 0;

  constructor(
    private readonly sink: ProbeSink,
    private readonly origin: bigint,
    private readonly timeoutSeconds: number,
  ) {
    const { seconds, nanoseconds } = wallTimeOf(origin);
    sink.started(0, seconds, nanoseconds);
  }

  /** Nanoseconds that are in no figure, and in which nothing is known to have arrived. */
  get silentTime(): number {
    const arrivals = this.parts.flatMap(({ account }) => account.arrivals.slice(-1));
    const heard = arrivals.map(({ receiveTime }) => this.timeOf(receiveTime));
    return Math.max(this.timeOf(ntpNow()) - Math.max(this.watermark, ...heard), 0);
  }

  add(account: Account): void {
    this.parts.push({ account, base: this.added, packets: 0, arrivals: 0 });
    this.added += account.session.packets;
  }

  play(): void {
    for (let next = this.nextArrival(); next; next = this.nextArrival()) {
      const { part, arrival } = next;
      if (!this.playBelow(part.base + arrival.sequence + 1)) break;
      this.arrive(part, arrival);
    }
    // Those that are left wait behind a packet of unknown fate; with none, only losses can follow.
    if (!this.nextArrival()) this.playBelow(this.added);
    for (const part of this.parts) this.tidy(part);
    this.parts = this.parts.filter(
      (part) => !part.account.isFinal || !isPlayed(part) || part.account.arrivals.length > 0,
    );
    this.advance();
  }

  /** Every packet that was played has a known fate, so none is left in flight. */
  end(hasClockStepped: boolean): void {
    const { sink } = this;
    const timedOut = this.lastDue + this.timeoutSeconds * second + 1;
    for (const part of this.parts) this.playOvertaken(part);
    if (hasClockStepped) sink.clockStepped(this.lastDue);
    sink.ended(Math.max(this.watermark, sink.inFlight > 0 ? timedOut : this.lastDue));
  }

  private nextArrival(): { part: Part; arrival: Arrival } | undefined {
    let first: { part: Part; arrival: Arrival } | undefined;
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

  /** Plays the packets below a number of the stream; false if one's fate is not known yet. */
  private playBelow(end: number): boolean {
    for (const part of this.parts) {
      for (; !isPlayed(part) && this.played < end; part.packets++, this.played++) {
        const fate = part.account.fateOf(part.packets);
        if (!fate) return false;
        this.depart(part, fate);
      }
    }
    return true;
  }

  /** An arrival that waits behind an unknown packet must not be taken for lost. */
  private playOvertaken(part: Part): void {
    for (const arrival of part.account.arrivals) {
      if (arrival.sequence < part.packets) this.arrive(part, arrival);
    }
  }

  private depart({ account, packets: own }: Part, fate: Fate): void {
    const { sink, played: sequence } = this;
    if (fate === 'unknown') return;
    const due = account.timetable.timeOf(own);
    const at = (this.lastDue = this.timeOf(due));
    if (fate === 'skipped') {
      const obstacle = account.obstacleTo(own);
      return obstacle === undefined ? sink.skipped(1, at) : sink.unsent(at, obstacle);
    }

    const { seconds, nanoseconds } = wallTimeOf(due);
    sink.sent(sequence, at, seconds, nanoseconds);
    if (fate === 'dropped') sink.hostDropped(1, at);
    if (fate === 'late') {
      sink.replied({ ...blankReply(), sequence, at: at + 2 * this.timeoutSeconds * second });
    }
  }

  /** `source` speaks of this host's timestamp, which is the first one or the second. */
  private arrive(part: Part, arrival: Arrival): void {
    const { account, base } = part;
    const sequence = base + arrival.sequence;
    const own = arrival.local?.isKernelStamped ? 'kernel' : 'user';
    const { seconds, nanoseconds, source } = account.departures[arrival.sequence] ?? {
      ...wallTimeOf(arrival.sendTime),
      source: own,
    };
    // The delay includes the clocks' offset, so the arrival is placed by its order alone.
    const due = this.timeOf(account.timetable.timeOf(arrival.sequence));
    const at = Math.min(this.lastDue, due + (this.timeoutSeconds * second) / 2);
    this.sink.transmitted(sequence, seconds, nanoseconds, source);
    this.sink.replied(Object.assign(replyOf(arrival), { sequence, at, t4Source: source }));
    part.arrivals++;
  }

  private tidy(part: Part): void {
    const { account } = part;
    account.arrivals.splice(0, part.arrivals);
    part.arrivals = 0;
    for (; account.invalid > 0; account.invalid--) {
      this.sink.invalid(
        this.watermark,
        'packets come from another address or port, or fail their HMAC',
      );
    }
  }

  private advance(): void {
    const waiting = this.parts.find((part) => !isPlayed(part));
    const next = waiting && this.timeOf(waiting.account.timetable.timeOf(waiting.packets));
    const reached = Math.min(next ?? this.lastDue, this.timeOf(ntpNow()));
    this.watermark = Math.max(this.watermark, reached);
    this.sink.advance(this.watermark);
  }

  private timeOf(time: bigint): number {
    return secondsBetween(this.origin, time) * second;
  }
}

function replyOf({ sendEstimate, receiveEstimate, receiveTime, ttl, local }: Arrival): Reply {
  const reply = blankReply();
  ({ seconds: reply.t4Seconds, nanoseconds: reply.t4Nanos } = wallTimeOf(receiveTime));
  reply.synchronized = isSynchronized(sendEstimate) && isSynchronized(receiveEstimate);
  reply.clockError = (errorOf(sendEstimate) + errorOf(receiveEstimate)) * second;
  if (!local || local.tos !== undefined) reply.ttl = ttl;
  if (local?.tos !== undefined) [reply.dscp, reply.ecn] = [local.tos >> 2, local.tos & 3];
  return reply;
}
