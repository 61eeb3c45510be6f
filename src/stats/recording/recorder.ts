import type { StreamTotals } from '../aggregate/stream-totals.js';
import type { ProbeSink, Reply, TimestampSource } from '../common/probe-sink.js';
import { Sample } from '../common/sample.js';
import type { MeasuredPath } from '../common/stream-profile.js';
import type { IntervalListener } from '../timeline/open-intervals.js';
import { StreamTrack } from '../timeline/stream-track.js';
import { Timeline } from '../timeline/timeline.js';
import { LivenessDetector } from './liveness.js';
import { LossDirectionFinder, ReflectorOrder } from './loss-direction.js';
import { LossRecorder } from './losses.js';
import {
  addSingleton,
  directionOf,
  type ProbeListener,
  type ProbeOutcome,
  type ProbeRecord,
  probeRecordOf,
  wantsSingletons,
} from './probe-record.js';
import { ArrivalRecorder, DelayRecorder } from './replies.js';
import { ProbeWindow, SentProbe } from './sent-probes.js';
import { TimedOutSequences } from './sequence-ranges.js';

export interface RecorderListener extends ProbeListener, IntervalListener {
  /** `silent` is the stream's path while nothing arrives. Also called when only `cause` changes. */
  livenessChanged?(silent: MeasuredPath | undefined, cause: string | undefined): void;
}

/** The kernel is short of room, which is this host's trouble and says nothing of the path. */
const hostTrouble = /\((EAGAIN|ENOBUFS|ENOMEM)\)$/;

/** Turns the events of one stream of probes into figures. Reads no clock: see `ProbeSink`. */
export class Recorder implements ProbeSink {
  inFlight = 0;
  private readonly sequences = { first: NaN, last: NaN };
  private readonly window = new ProbeWindow();
  private readonly timedOut = new TimedOutSequences();
  private readonly lossTimeoutNs: number;
  /** Set by `started`, which is the first event. */
  private track!: StreamTrack;
  private readonly liveness: LivenessDetector;
  private readonly arrivals: ArrivalRecorder;
  private readonly delays: DelayRecorder;
  private readonly losses: LossRecorder;
  private readonly order: ReflectorOrder | undefined;
  private readonly lossDirection: LossDirectionFinder | undefined;
  private readonly keepsSingletons: boolean;
  private startedAtNs = 0;
  /** The kernel has refused a probe since the last probe that left. */
  private isRefused = false;

  /** A stream without a session's `timeline` gets its own, whose intervals go to `listener`. */
  constructor(
    private readonly totals: StreamTotals,
    private readonly listener: RecorderListener = {},
    private readonly timeline = Timeline.ofOneStream(totals, listener),
  ) {
    const window = this.window;
    if (totals.stream.stateful && totals.path === 'roundTrip') {
      this.order = new ReflectorOrder(window, this.sequences);
      this.lossDirection = new LossDirectionFinder(window, this.order.numbering);
    }
    this.lossTimeoutNs = totals.settings.lossTimeoutNs;
    this.liveness = new LivenessDetector(window, totals.settings);
    this.arrivals = new ArrivalRecorder(totals, window);
    this.delays = new DelayRecorder(totals);
    this.losses = new LossRecorder(totals, this.lossDirection, timeline);
    this.keepsSingletons = wantsSingletons(totals.stream);
  }

  get isAnswering(): boolean | undefined {
    return this.totals.path === 'roundTrip' ? this.liveness.isAnswering : undefined;
  }

  get reportsEachPacket(): boolean {
    return this.listener.replied !== undefined || this.listener.settled !== undefined;
  }

  started(atNs: number, seconds: number, nanos: number): void {
    const { timeline, totals } = this;
    const stream = timeline.streams.indexOf(totals);
    this.startedAtNs = atNs;
    this.track = new StreamTrack(timeline, stream, directionOf(totals.path), {
      atNs,
      seconds,
      nanos,
    });
  }

  sent(number: number, atNs: number, seconds: number, nanos: number): void {
    const sequences = this.sequences;
    const index = this.window.next;
    if (index === 0) sequences.first = sequences.last = number;
    const sequence = (sequences.last = this.unwrap(number));
    const probe = SentProbe.in(this.track.sent(sequence, atNs, seconds, nanos));
    probe.index = index;
    probe.sequence = sequence;
    probe.sentAt = atNs;
    probe.t1Seconds = seconds;
    probe.t1Nanos = nanos;
    this.window.push(probe);
    this.liveness.sent(probe);
    this.isRefused = false;
    this.inFlight++;
    this.totals.count(probe.interval, 'sent');
  }

  transmitted(number: number, seconds: number, nanos: number, source: TimestampSource): void {
    const probe = this.window.find(this.unwrap(number));
    if (probe && !probe.sample) probe.transmitted(seconds, nanos, source);
  }

  replied(reply: Readonly<Reply>): void {
    const sequence = this.unwrap(reply.sequence);
    if (!(sequence >= this.sequences.first && sequence <= this.sequences.last)) {
      return this.invalid(reply.atNs, 'a reply answered a probe that was never sent');
    }
    const probe = this.window.find(sequence);
    if (!probe) {
      this.addExtraReply(reply, sequence, this.timedOut.take(sequence) ? 'late' : 'duplicate');
    } else if (probe.sample || probe.late) {
      this.addExtraReply(reply, sequence, 'duplicate');
    } else if (reply.atNs - probe.sentAt > this.lossTimeoutNs && !probe.clockStepped) {
      probe.late = true;
      this.addExtraReply(reply, sequence, 'late');
    } else {
      this.addFirstReply(reply, probe);
    }
  }

  skipped(count: number, atNs: number): void {
    this.totals.count(this.track.skipped(this.nextSequence, atNs, count), 'skipped', count);
  }

  unsent(atNs: number, reason: string): void {
    const { totals, track, nextSequence } = this;
    if (hostTrouble.test(reason)) {
      totals.count(track.skipped(nextSequence, atNs, 1, reason), 'skipped');
    } else {
      totals.count(track.refused(nextSequence, atNs, reason), 'unsent');
    }
    this.isRefused = true;
    this.liveness.unsent(reason);
  }

  unaccounted(atNs: number): void {
    this.track.unaccounted(atNs);
  }

  hostDropped(count: number, atNs: number): void {
    if (this.inFlight > 0) this.losses.hostDrops.report(count, atNs);
  }

  icmpError(atNs: number, reason: string): void {
    this.explain(atNs, reason);
  }

  invalid(atNs: number, reason: string): void {
    this.explain(atNs, reason);
    this.totals.count(this.track.intervalOf(), 'invalid');
  }

  clockStepped(): void {
    this.totals.clocks.stepped();
    for (const probe of this.window) probe.clockStepped = true;
  }

  advance(watermarkNs: number): number {
    const suspicionAtNs = this.liveness.suspectUpTo(watermarkNs);
    const oldest = this.settleUpTo(watermarkNs);
    const closeAtNs = this.track.advance(watermarkNs, oldest?.sentAt);
    const change = this.liveness.update(watermarkNs, this.losses.hasLoss || this.isRefused);
    const silent = change?.isAnswering ? undefined : this.totals.path;
    if (change) this.listener.livenessChanged?.(silent, change.cause);
    return Math.min(suspicionAtNs, closeAtNs, (oldest?.sentAt ?? Infinity) + this.lossTimeoutNs);
  }

  ended(watermarkNs: number): void {
    this.advance(watermarkNs);
    const window = this.window;
    for (let probe = window.oldest; probe; probe = window.oldest) this.settle(probe, false);
    this.track.ended(watermarkNs);
  }

  private get nextSequence(): number {
    return this.sequences.last + 1 || 0;
  }

  /** Extends a 32-bit sequence number to the value nearest the last number sent. */
  private unwrap(number: number): number {
    return this.sequences.last + ((number - this.sequences.last) | 0);
  }

  private explain(atNs: number, cause: string): void {
    this.liveness.cause = cause;
    this.track.explain(atNs, cause);
  }

  private addFirstReply(reply: Readonly<Reply>, probe: SentProbe): void {
    const { totals } = this;
    const atNs = Math.min(Math.max(reply.atNs, probe.sentAt), probe.sentAt + this.lossTimeoutNs);
    this.liveness.suspectUpTo(atNs);
    this.liveness.answered(probe, atNs);
    if (probe.suspected) totals.count(probe.interval, 'falseSuspicions');

    const sample = (probe.sample = Sample.of(probe, reply, totals.settings));
    sample.measure(probe, reply, totals.path, totals.clocks);
    this.order?.answered(probe, reply.reflectorSequence);
    this.lossDirection?.answered(probe);
    this.arrivals.add(probe, sample, reply, this.order?.numbering.extent ?? 0);
    this.delays.add(probe, reply);
    this.inFlight--;
    this.listener.replied?.(this.recordOf(probe, 'received'));
  }

  /** Takes a reply that gives no delay, because it is late or a duplicate. */
  private addExtraReply(
    reply: Readonly<Reply>,
    sequence: number,
    outcome: 'late' | 'duplicate',
  ): void {
    const interval = this.track.intervalOf(sequence);
    const isNew = this.order?.isNew(sequence, reply.reflectorSequence);
    this.totals.count(interval, outcome);
    this.delays.followUp(reply);
    if (outcome === 'late') {
      this.lossDirection?.answeredLate(sequence);
      this.explain(reply.atNs, 'replies come only after loss-timeout');
    } else {
      for (const accumulator of [interval, this.totals.total]) {
        accumulator.of(this.totals.path).duplicates++;
        if (isNew !== undefined) accumulator[isNew ? 'forward' : 'reverse'].duplicates++;
      }
    }
    this.listener.replied?.({ sequence, outcome, direction: directionOf(this.totals.path) });
  }

  /** Settles probes in sending order, and returns the oldest probe that cannot be settled yet. */
  private settleUpTo(nowNs: number): SentProbe | undefined {
    const window = this.window;
    for (let probe = window.oldest; probe; probe = window.oldest) {
      const hasTimedOut = nowNs >= probe.sentAt + this.lossTimeoutNs;
      if (!hasTimedOut && this.mayChange(probe)) return probe;
      this.settle(probe, hasTimedOut);
    }
    return undefined;
  }

  private mayChange(probe: SentProbe): boolean {
    return (
      !probe.sample || this.delays.holds(probe) || !!this.lossDirection?.awaitsEarlierReply(probe)
    );
  }

  private settle(probe: SentProbe, hasTimedOut: boolean): void {
    this.delays.settle(probe);
    if (probe.sample) {
      this.losses.answered(probe);
      probe.interval.forward.addReordering(probe.forwardExtent);
      this.totals.total.forward.addReordering(probe.forwardExtent);
      this.report(probe, 'received');
      this.track.answered(probe.sentAt);
    } else if (hasTimedOut || probe.late) {
      const cause = this.losses.timedOut(probe);
      if (!probe.late) this.timedOut.add(probe.sequence);
      if (cause === 'host-dropped') {
        this.report(probe, cause);
        this.track.hostDropped(probe.sentAt);
      } else {
        this.report(probe, 'lost', cause);
        this.track.lost(probe.sentAt, cause === 'unknown' ? undefined : cause);
      }
    } else {
      this.losses.abandoned(probe);
      this.report(probe, 'abandoned');
      this.track.abandoned(probe.sentAt);
    }
    if (!probe.sample) this.inFlight--;
    this.window.shift();
    probe.release();
  }

  private report(
    probe: SentProbe,
    outcome: ProbeOutcome,
    lostDirection?: ProbeRecord['lostDirection'],
  ): void {
    if (this.keepsSingletons) addSingleton(this.totals, this.recordOf(probe, outcome), probe);
    this.listener.settled?.({ ...this.recordOf(probe, outcome), lostDirection });
  }

  private recordOf(probe: SentProbe, outcome: ProbeOutcome): ProbeRecord {
    return probeRecordOf(probe, outcome, this.startedAtNs, this.totals.path);
  }
}
