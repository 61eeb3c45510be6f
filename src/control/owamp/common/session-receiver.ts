import type { Arrival, Receiver } from '../../../engine/index.js';
import { monotonicNowNs } from '../../../socket/index.js';
import { secondsBetween, secondsOf, timeAfter } from '../../../wire/owamp/fixed-point.js';
import type { NtpTimestamp } from '../../../wire/timestamp.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { ntpNow } from '../../common/clock.js';
import { testFormatOf } from '../../common/test-format.js';
import type { OwampSessionSpec, Timetable } from './test-session.js';

export interface SessionReceiverListener {
  arrived(arrival: Arrival): void;
  /**
   * The packet's timestamps are more than Timeout apart: the path is slow, or the clocks differ.
   */
  untimely?(sequence: number, transitSeconds: number): void;
  /** The packet was sent more than Timeout after it was due. */
  overdue?(sequence: number): void;
}

/**
 * Room for every packet and one duplicate of each, with a margin that matters in short sessions.
 */
export const recordCapacity = (packets: number): number => 2 * packets + 256;

/**
 * The receiving end of one test session on one link (RFC 4656 section 4.2), at a client or a
 * server.
 */
export class SessionReceiver {
  invalid = 0;
  /**
   * Packets that reached this host but were not recorded. They must not be counted as network loss.
   */
  dropped = 0;
  errorEstimate = 0;
  /** Every packet that was due by this time has arrived or timed out. */
  private timedOutUpTo: NtpTimestamp | undefined;

  constructor(
    private readonly receiver: Receiver,
    private readonly session: OwampSessionSpec,
    private readonly timetable: Timetable,
    private readonly listener: SessionReceiverListener,
  ) {}

  start(setup: ConnectionSetup, sources: { address: string; port: number }[]): Promise<void> {
    const { sid, packets } = this.session;
    const format = testFormatOf(setup, sid);
    return this.receiver.start({ sources, format, capacity: recordCapacity(packets) });
  }

  /** Passes the listener every packet that arrived before this call. */
  async collect(): Promise<void> {
    const [beganNs, now] = [monotonicNowNs(), ntpNow()];
    for (let watermarkNs = 0; watermarkNs < beganNs;) {
      const intake = await this.receiver.take();
      for (const arrival of intake.arrivals) this.check(arrival);
      this.invalid += intake.invalid;
      this.dropped += intake.dropped;
      this.errorEstimate = intake.errorEstimate;
      watermarkNs = intake.watermarkNs;
    }
    this.timedOutUpTo = timeAfter(now, -this.session.timeout);
  }

  /** Whether a packet's Timeout had passed at the last `collect`. */
  hasTimedOut(sequence: number): boolean {
    const time = this.timedOutUpTo;
    return (
      time !== undefined &&
      sequence < this.session.packets &&
      this.timetable.isDueBy(sequence, time)
    );
  }

  /** Only a packet that passes the tests of section 4.2 is recorded. */
  private check(arrival: Arrival): void {
    const { sequence, sendTime, receiveTime } = arrival;
    const { packets, timeout } = this.session;
    const timeoutSeconds = secondsOf(timeout);
    const transitSeconds = secondsBetween(sendTime, receiveTime);
    if (sequence >= packets) return void this.invalid++;
    if (transitSeconds < -timeoutSeconds) return this.listener.untimely?.(sequence, transitSeconds);
    if (!this.timetable.isDueBy(sequence, timeAfter(sendTime, timeout))) return void this.invalid++;
    if (secondsBetween(this.timetable.timeOf(sequence), sendTime) > timeoutSeconds) {
      return this.listener.overdue?.(sequence);
    }
    if (transitSeconds > timeoutSeconds) return this.listener.untimely?.(sequence, transitSeconds);
    this.listener.arrived(arrival);
  }
}
