// The state of each probe between its sending and its final outcome.
import type { Nanoseconds } from '../common/stream-profile.js';
import type { Accumulator } from '../aggregate/accumulator.js';
import { ObjectPool } from '../common/object-pool.js';
import type { TimestampSource } from '../common/probe-sink.js';
import { elapsedNs, type Sample } from '../common/sample.js';

const probePool = new ObjectPool<SentProbe>(1024);
const ringPool = new ObjectPool<Ring>(64);
const maxPooledRingLength = 1024;

type Ring = (SentProbe | undefined)[];

const noRing: Ring = [];

/**
 * One probe, from its sending until it is *settled*: its outcome and its delays are final, and are
 * in the figures.
 */
export class SentProbe {
  /** The probe's place in sending order, from 0. */
  index = 0;
  /** The sequence number, extended so that it never wraps. */
  sequence = 0;
  sentAt: Nanoseconds = NaN;
  t1Seconds = 0;
  t1Nanos = 0;
  /** Where T1 was taken. */
  source: TimestampSource = 'user';
  /** The time from the call that sent the probe until the kernel's transmit stamp. */
  queueNs = NaN;
  /** The measurements of the first reply that came within the loss timeout. */
  sample: Sample | undefined;
  /** A reply came, but after the loss timeout. */
  late = false;
  /** This host's clock was set while the probe was in flight. */
  clockStepped = false;
  /** When the adaptive timer expires for this probe. */
  expiresAtNs = Infinity;
  /** The `LivenessDetector` takes the probe for lost, ahead of the loss timeout. */
  suspected = false;
  /** The place in arrival order of the first reply to a later probe; 0 until such a reply comes. */
  overtakenAtArrival = 0;
  /** Set while the probe's delays wait for a follow-up, with the probe that was answered next. */
  isHeld = false;
  nextHeld: SentProbe | undefined;
  /** The probe's place in the order of arrival at a stateful reflector; -1 while unknown. */
  position = -1;
  /** The reordering extent on the forward path. */
  forwardExtent = 0;
  /** The index of the last probe that overtook this probe on the forward path. */
  overtakenBy = -1;

  private constructor(public interval: Accumulator) {}

  /** The `Recorder` fills in everything down to T1. */
  static in(interval: Accumulator): SentProbe {
    const probe = probePool.take() ?? new SentProbe(interval);
    probe.interval = interval;
    return probe;
  }

  /** Resets the fields below T1, and gives the settled probe back to its pool. */
  release(): void {
    this.sample?.release();
    this.source = 'user';
    this.queueNs = NaN;
    this.sample = undefined;
    this.late = this.clockStepped = this.suspected = this.isHeld = false;
    this.nextHeld = undefined;
    this.expiresAtNs = Infinity;
    this.overtakenAtArrival = this.forwardExtent = 0;
    this.position = this.overtakenBy = -1;
    probePool.giveBack(this);
  }

  /** Replaces T1 with a better time. */
  transmitted(seconds: number, nanos: number, source: TimestampSource): void {
    if (this.source === 'user' && source !== 'user') {
      this.queueNs = Math.max(elapsedNs(this.t1Seconds, this.t1Nanos, seconds, nanos), 0);
    }
    this.t1Seconds = seconds;
    this.t1Nanos = nanos;
    this.source = source;
  }
}

/** The probes that are not yet settled, in sending order. */
export class ProbeWindow {
  /** The indexes of the oldest probe held, the next probe to be sent, and the newest answered. */
  first = 0;
  next = 0;
  lastAnswered = -1;
  private ring = noRing;

  get oldest(): SentProbe | undefined {
    return this.at(this.first);
  }

  at(index: number): SentProbe | undefined {
    if (index < this.first || index >= this.next) return undefined;
    return this.ring[index & (this.ring.length - 1)];
  }

  push(probe: SentProbe): void {
    if (this.ring === noRing) this.ring = ringPool.take() ?? new Array<SentProbe | undefined>(4);
    if (this.next - this.first === this.ring.length) this.ring = this.ring.concat(this.ring);
    this.ring[this.next++ & (this.ring.length - 1)] = probe;
  }

  shift(): void {
    this.ring[this.first++ & (this.ring.length - 1)] = undefined;
    if (this.first < this.next) return;
    if (this.ring.length <= maxPooledRingLength) ringPool.giveBack(this.ring);
    this.ring = noRing;
  }

  find(sequence: number): SentProbe | undefined {
    const { oldest } = this;
    if (!oldest) return undefined;
    // A binary search, whose first guess is right unless the sender skipped numbers.
    let low = this.first;
    let high = Math.min(this.first + sequence - oldest.sequence, this.next - 1);
    for (let index = high; low <= high; index = Math.floor((low + high) / 2)) {
      const probe = this.at(index);
      if (!probe || probe.sequence === sequence) return probe;
      if (probe.sequence < sequence) low = index + 1;
      else high = index - 1;
    }
    return undefined;
  }

  *[Symbol.iterator](): Generator<SentProbe> {
    for (let probe = this.oldest; probe; probe = this.at(probe.index + 1)) yield probe;
  }
}
