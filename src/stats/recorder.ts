import { Arrivals } from './arrivals.js';
import { Delays } from './delays.js';
import { Liveness } from './detection/liveness.js';
import { Intervals } from './intervals.js';
import type { Ledger } from './ledger.js';
import { GapJudge } from './loss/gap-judge.js';
import { GivenUp } from './loss/given-up.js';
import { Losses } from './loss/losses.js';
import { Outage } from './loss/outage.js';
import { ReflectorOrder } from './loss/reflector-order.js';
import type { ProbeSink, Reply, TimestampSource } from './probe-sink.js';
import { Probe } from './probe.js';
import {
  directionOf,
  type Outcome,
  type PacketListener,
  type PacketRecord,
  recordOf,
} from './record.js';
import { addSingleton, wantsSingletons } from './registry/singletons.js';
import { Sample } from './sample.js';
import type { Path } from './settings.js';
import type { Summary } from './summary.js';
import { ProbeWindow } from './window.js';

export interface RecorderListener extends PacketListener {
  intervalClosed?(summary: Summary): void;
  /** `silent` is the stream's path while nothing arrives. Also called for another `cause`. */
  livenessChanged?(silent: Path | undefined, cause: string | undefined): void;
  /** The stream's last interval has been closed. */
  ended?(): void;
}

/** Turns the events of one stream of probes into figures. Time passes only as the events say. */
export class Recorder implements ProbeSink {
  inFlight = 0;
  readonly #sequences = { first: NaN, last: NaN };
  readonly #window = new ProbeWindow();
  readonly #givenUp = new GivenUp();
  readonly #lossTimeout: number;
  readonly #intervals: Intervals;
  readonly #liveness: Liveness;
  readonly #arrivals: Arrivals;
  readonly #delays: Delays;
  readonly #losses: Losses;
  readonly #order: ReflectorOrder | undefined;
  readonly #judge: GapJudge | undefined;
  readonly #keepsSingletons: boolean;
  #startedAt = 0;
  #lastDueAt = 0;
  #unsent: Outage | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly listener: RecorderListener = {},
  ) {
    const window = this.#window;
    if (ledger.stream.stateful && ledger.path === 'roundTrip') {
      this.#order = new ReflectorOrder(window, this.#sequences);
      this.#judge = new GapJudge(window, this.#order.numbering);
    }
    this.#lossTimeout = ledger.settings.lossTimeout;
    this.#intervals = new Intervals(ledger, listener);
    this.#liveness = new Liveness(window, ledger.settings);
    this.#arrivals = new Arrivals(ledger, window);
    this.#delays = new Delays(ledger);
    this.#losses = new Losses(ledger, this.#judge);
    this.#keepsSingletons = wantsSingletons(ledger.stream);
  }

  get isAnswering(): boolean | undefined {
    return this.ledger.path === 'roundTrip' ? this.#liveness.isAnswering : undefined;
  }

  get reportsEachPacket(): boolean {
    return this.listener.replied !== undefined || this.listener.settled !== undefined;
  }

  started(at: number, seconds: number, nanos: number): void {
    this.#startedAt = this.#lastDueAt = at;
    this.#intervals.start(at, seconds, nanos);
  }

  sent(number: number, at: number, seconds: number, nanos: number): void {
    const sequences = this.#sequences;
    const index = this.#window.next;
    if (index === 0) sequences.first = sequences.last = number;
    const sequence = (sequences.last = this.#unwrap(number));
    this.#intervals.setWallClock(at, seconds, nanos);
    const probe = new Probe(this.#intervals.dueAt(at, sequence));
    probe.index = index;
    probe.sequence = sequence;
    probe.sentAt = at;
    probe.spacing = this.#spacingUpTo(at);
    probe.t1Seconds = seconds;
    probe.t1Nanos = nanos;
    this.#window.push(probe);
    this.#liveness.sent(probe);
    this.#unsent = undefined;
    this.inFlight++;
    this.ledger.count(probe.interval, 'sent');
  }

  transmitted(number: number, seconds: number, nanos: number, source: TimestampSource): void {
    const probe = this.#window.find(this.#unwrap(number));
    if (!probe || probe.sample) return;
    probe.t1Seconds = seconds;
    probe.t1Nanos = nanos;
    probe.source = source;
  }

  replied(reply: Readonly<Reply>): void {
    const sequence = this.#unwrap(reply.sequence);
    if (!(sequence >= this.#sequences.first && sequence <= this.#sequences.last)) {
      return this.invalid(reply.at, 'a reply answered a probe that was never sent');
    }
    const probe = this.#window.find(sequence);
    if (!probe) {
      this.#addFurther(reply, sequence, this.#givenUp.take(sequence) ? 'late' : 'duplicate');
    } else if (probe.sample || probe.late) {
      this.#addFurther(reply, sequence, 'duplicate');
    } else if (reply.at - probe.sentAt > this.#lossTimeout && !probe.stepped) {
      probe.late = true;
      this.#addFurther(reply, sequence, 'late');
    } else {
      this.#addFirst(reply, probe);
    }
  }

  skipped(count: number, at: number): void {
    this.#spacingUpTo(at);
    this.ledger.count(this.#intervals.dueAt(at, this.#nextSequence), 'skipped', count);
  }

  unsent(at: number, reason: string): void {
    const interval = this.#intervals.dueAt(at, this.#nextSequence);
    (this.#unsent ??= new Outage(this.ledger)).extend(interval, this.#spacingUpTo(at));
    this.#liveness.unsent(reason);
    this.ledger.count(interval, 'skipped');
  }

  hostDropped(count: number, at: number): void {
    if (this.inFlight > 0) this.#losses.hostDrops.report(count, at);
  }

  bounced(_at: number, reason: string): void {
    this.#liveness.cause = reason;
  }

  invalid(_at: number, reason: string): void {
    this.#liveness.cause = reason;
    this.ledger.count(this.#intervals.of(), 'invalid');
  }

  clockStepped(): void {
    this.ledger.clocks.stepped();
    for (const probe of this.#window) probe.stepped = true;
  }

  advance(watermark: number): number {
    const suspicionAt = this.#liveness.suspectUpTo(watermark);
    const oldest = this.#settleUpTo(watermark);
    const closeAt = this.#intervals.close(watermark, oldest?.interval);
    const change = this.#liveness.judge(watermark, this.#losses.any || this.#unsent !== undefined);
    const silent = change?.isAnswering ? undefined : this.ledger.path;
    if (change) this.listener.livenessChanged?.(silent, change.cause);
    return Math.min(suspicionAt, closeAt, (oldest?.sentAt ?? Infinity) + this.#lossTimeout);
  }

  ended(watermark: number): void {
    this.advance(watermark);
    const window = this.#window;
    for (let probe = window.oldest; probe; probe = window.oldest) this.#settle(probe, false);
    this.#intervals.closeAll(watermark);
    this.listener.ended?.();
  }

  get #nextSequence(): number {
    return this.#sequences.last + 1 || 0;
  }

  #unwrap(number: number): number {
    return this.#sequences.last + ((number - this.#sequences.last) | 0);
  }

  #spacingUpTo(at: number): number {
    const spacing = Math.max(at - this.#lastDueAt, 0);
    this.#lastDueAt += spacing;
    return spacing;
  }

  #addFirst(reply: Readonly<Reply>, probe: Probe): void {
    const { ledger } = this;
    const at = Math.min(Math.max(reply.at, probe.sentAt), probe.sentAt + this.#lossTimeout);
    this.#liveness.suspectUpTo(at);
    this.#liveness.answered(probe, at);
    if (probe.suspected) ledger.count(probe.interval, 'falseSuspicions');

    const sample = (probe.sample = new Sample(probe, reply, ledger.settings));
    sample.measure(probe, reply, ledger.path, ledger.clocks);
    this.#order?.answered(probe, reply.reflectorSequence);
    this.#judge?.answered(probe);
    this.#arrivals.add(probe, sample, reply, this.#order?.numbering.extent ?? 0);
    this.#delays.add(probe, reply);
    this.inFlight--;
    this.listener.replied?.(this.#recordOf(probe, 'received'));
  }

  #addFurther(reply: Readonly<Reply>, sequence: number, outcome: 'late' | 'duplicate'): void {
    const interval = this.#intervals.of(sequence);
    const isNew = this.#order?.isNew(sequence, reply.reflectorSequence);
    this.ledger.count(interval, outcome);
    this.#delays.followUp(reply);
    if (outcome === 'late') {
      this.#judge?.answeredLate(sequence);
      this.#liveness.cause = 'replies come only after loss-timeout';
    } else {
      for (const tally of [interval, this.ledger.total]) {
        tally.of(this.ledger.path).duplicates++;
        if (isNew !== undefined) tally[isNew ? 'forward' : 'reverse'].duplicates++;
      }
    }
    this.listener.replied?.({ sequence, outcome, direction: directionOf(this.ledger.path) });
  }

  /** Returns the oldest probe that must still wait. */
  #settleUpTo(now: number): Probe | undefined {
    const window = this.#window;
    for (let probe = window.oldest; probe; probe = window.oldest) {
      const hasTimedOut = now >= probe.sentAt + this.#lossTimeout;
      if (!hasTimedOut && this.#mayChange(probe)) return probe;
      this.#settle(probe, hasTimedOut);
    }
    return undefined;
  }

  #mayChange(probe: Probe): boolean {
    return !probe.sample || this.#delays.holds(probe) || !!this.#judge?.awaitsEarlierReply(probe);
  }

  #settle(probe: Probe, hasTimedOut: boolean): void {
    this.#delays.settle(probe);
    if (probe.sample) {
      this.#losses.answered(probe);
      probe.interval.forward.reorder(probe.forwardExtent);
      this.ledger.total.forward.reorder(probe.forwardExtent);
      this.#report(probe, 'received');
    } else if (hasTimedOut || probe.late) {
      const fate = this.#losses.timedOut(probe);
      if (!probe.late) this.#givenUp.add(probe.sequence);
      if (fate === 'host-dropped') this.#report(probe, fate);
      else this.#report(probe, 'lost', fate);
    } else {
      this.#losses.abandoned(probe);
      this.#report(probe, 'abandoned');
    }
    if (!probe.sample) this.inFlight--;
    this.#window.shift();
  }

  #report(probe: Probe, outcome: Outcome, lostDirection?: PacketRecord['lostDirection']): void {
    if (this.#keepsSingletons) addSingleton(this.ledger, this.#recordOf(probe, outcome), probe);
    this.listener.settled?.({ ...this.#recordOf(probe, outcome), lostDirection });
  }

  #recordOf(probe: Probe, outcome: Outcome): PacketRecord {
    return recordOf(probe, outcome, this.#startedAt, this.ledger.path);
  }
}
