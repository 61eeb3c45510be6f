import type { Probe } from '../probe.js';
import { millisecond, second, type Settings } from '../settings.js';
import type { ProbeWindow } from '../window.js';
import { PeakHopperTimer } from './peak-hopper.js';
import { Rack } from './rack.js';
import { Rfc6298Timer } from './rfc6298.js';
import type { RetransmissionTimer } from './timer.js';

const timers = { rfc6298: Rfc6298Timer, 'peak-hopper': PeakHopperTimer };

export interface Verdict {
  readonly isAnswering: boolean;
  readonly cause?: string;
}

const answering: Verdict = { isAnswering: true };

const minRttWindow = 300 * second;

/** Suspects probes long before their loss timeout, and tells when too many in a row are missed. */
export class Liveness {
  /** The latest thing that went wrong since the last answer. */
  cause: string | undefined;
  readonly #timer: RetransmissionTimer;
  readonly #rack = new Rack(minRttWindow);
  /** The index of the oldest probe that is neither answered nor suspected. */
  #cursor = 0;
  #missed = 0;
  #heardAt = -Infinity;
  #backedOffAt = -Infinity;
  #rackSuspected = false;
  #verdict: Verdict | undefined;

  constructor(
    private readonly window: ProbeWindow,
    private readonly settings: Settings,
  ) {
    this.#timer = new timers[settings.timer]({
      initial: second,
      floor: settings.minTimeout,
      ceiling: settings.lossTimeout,
      granularity: millisecond,
    });
  }

  /** As last judged. */
  get isAnswering(): boolean | undefined {
    return this.#verdict?.isAnswering;
  }

  sent(probe: Probe): void {
    probe.expiresAt = probe.sentAt + this.#timer.timeout;
  }

  unsent(reason: string): void {
    this.cause = reason;
    this.#missed++;
  }

  /** Call `suspectUpTo(at)` before the probe is marked as received. */
  answered(probe: Probe, at: number): void {
    const { window } = this;
    this.#timer.sample(at - probe.sentAt, window.next - probe.index);
    this.#rack.delivered(probe, at);
    this.#rack.adapt({
      unacknowledged: this.#cursor,
      next: window.next,
      dsack: probe.suspected,
      inRecovery: false,
      exitingRecovery: this.#rackSuspected,
      segmentsSacked: 0,
    });
    this.#rackSuspected = false;
    this.#missed = 0;
    this.#heardAt = at;
    this.cause = undefined;
  }

  /** Returns when the next probe falls under suspicion. */
  suspectUpTo(now: number): number {
    const { window } = this;
    for (this.#cursor = Math.max(this.#cursor, window.first); ; this.#cursor++) {
      const probe = window.at(this.#cursor);
      if (!probe) return Infinity;
      if (probe.sample) continue;
      const dueAt = Math.min(probe.expiresAt, this.#rack.lostAt(probe));
      if (dueAt >= now) return dueAt;
      probe.suspected = true;
      if (probe.index < window.lastAnswered) this.#rackSuspected = true;
      else this.#expire(probe);
    }
  }

  /** The verdict, if it has changed. A peer never heard from is silent at the first failure. */
  judge(now: number, anyFailed: boolean): Verdict | undefined {
    const { missedProbes, minTimeout } = this.settings;
    const wasHeard = this.#heardAt > -Infinity;
    const isOverdue = this.#missed >= missedProbes && now - this.#heardAt >= minTimeout;
    const last = this.#verdict;
    if (isOverdue || (!wasHeard && anyFailed)) {
      if (last && !last.isAnswering && last.cause === this.cause) return undefined;
      return (this.#verdict = { isAnswering: false, cause: this.cause });
    }
    return wasHeard && last !== answering ? (this.#verdict = answering) : undefined;
  }

  #expire(probe: Probe): void {
    this.#missed++;
    // Probes that left under the same timeout share one expiry, as they would share TCP's one timer.
    if (probe.sentAt < this.#backedOffAt) return;
    this.#timer.backOff();
    this.#backedOffAt = probe.expiresAt;
  }
}
