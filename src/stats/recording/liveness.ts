import { type AnalysisSettings, nsPerMs, nsPerSecond } from '../common/stream-profile.js';
import { Rack } from '../detection/rack.js';
import {
  PeakHopperTimer,
  type RetransmissionTimer,
  Rfc6298Timer,
} from '../detection/retransmission-timers.js';
import type { ProbeWindow, SentProbe } from './sent-probes.js';

const timers = { rfc6298: Rfc6298Timer, 'peak-hopper': PeakHopperTimer };

export interface Liveness {
  readonly isAnswering: boolean;
  readonly cause?: string;
}

const answering: Liveness = { isAnswering: true };

const minRttWindowNs = 300 * nsPerSecond;

/**
 * Decides whether the peer answers. An adaptive timer and RACK mark a probe as suspected long
 * before its loss timeout, and too many suspected probes in a row mean that the peer is silent.
 */
export class LivenessDetector {
  /** The latest error since the last answer, which may explain a silence. */
  cause: string | undefined;
  private readonly timer: RetransmissionTimer;
  private readonly rack = new Rack(minRttWindowNs);
  /** The index of the oldest probe that is neither answered nor suspected. */
  private cursor = 0;
  private missed = 0;
  private heardAtNs = -Infinity;
  private backedOffAtNs = -Infinity;
  private rackSuspected = false;
  private current: Liveness | undefined;

  constructor(
    private readonly window: ProbeWindow,
    private readonly settings: AnalysisSettings,
  ) {
    this.timer = new timers[settings.timer]({
      initial: nsPerSecond,
      floor: settings.minTimeoutNs,
      ceiling: settings.lossTimeoutNs,
      granularity: nsPerMs,
    });
  }

  /** As of the last `update`. */
  get isAnswering(): boolean | undefined {
    return this.current?.isAnswering;
  }

  sent(probe: SentProbe): void {
    probe.expiresAtNs = probe.sentAt + this.timer.timeout;
  }

  unsent(reason: string): void {
    this.cause = reason;
    this.missed++;
  }

  /** Call `suspectUpTo(atNs)` first, before the probe is marked as received. */
  answered(probe: SentProbe, atNs: number): void {
    const { window } = this;
    this.timer.sample(atNs - probe.sentAt, window.next - probe.index);
    this.rack.delivered(probe, atNs);
    this.rack.adapt({
      unacknowledged: this.cursor,
      next: window.next,
      dsack: probe.suspected,
      inRecovery: false,
      exitingRecovery: this.rackSuspected,
      segmentsSacked: 0,
    });
    this.rackSuspected = false;
    this.missed = 0;
    this.heardAtNs = atNs;
    this.cause = undefined;
  }

  /** Marks the overdue probes as suspected. Returns when the next probe will be overdue. */
  suspectUpTo(nowNs: number): number {
    const { window } = this;
    for (this.cursor = Math.max(this.cursor, window.first); ; this.cursor++) {
      const probe = window.at(this.cursor);
      if (!probe) return Infinity;
      if (probe.sample) continue;
      const dueAtNs = Math.min(probe.expiresAtNs, this.rack.lostAt(probe));
      if (dueAtNs >= nowNs) return dueAtNs;
      probe.suspected = true;
      if (probe.index < window.lastAnswered) this.rackSuspected = true;
      else this.expire(probe);
    }
  }

  /**
   * Returns the liveness if it has changed. A peer that never answered is silent at the first
   * failure.
   */
  update(nowNs: number, anyFailed: boolean): Liveness | undefined {
    const { missedProbes, minTimeoutNs } = this.settings;
    const wasHeard = this.heardAtNs > -Infinity;
    const isOverdue = this.missed >= missedProbes && nowNs - this.heardAtNs >= minTimeoutNs;
    const last = this.current;
    if (isOverdue || (!wasHeard && anyFailed)) {
      if (last && !last.isAnswering && last.cause === this.cause) return undefined;
      return (this.current = { isAnswering: false, cause: this.cause });
    }
    return wasHeard && last !== answering ? (this.current = answering) : undefined;
  }

  private expire(probe: SentProbe): void {
    this.missed++;
    // Probes sent under the same timeout cause one backoff, as they would with TCP's single timer.
    if (probe.sentAt < this.backedOffAtNs) return;
    this.timer.backOff();
    this.backedOffAtNs = probe.expiresAtNs;
  }
}
