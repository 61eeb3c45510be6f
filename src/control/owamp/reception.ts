import type { Arrival, Receiver } from '../../engine/index.js';
import { monotonicNow } from '../../socket/index.js';
import { after, secondsBetween, secondsOf } from '../../wire/owamp/fixed-point.js';
import { ntpNow } from '../clock.js';
import type { Setup } from '../setup.js';
import { testFormatOf } from '../twamp/test-format.js';
import type { TestSession, Timetable } from './test-session.js';

export interface ReceptionListener {
  arrived(arrival: Arrival): void;
  /** Its timestamps lie more than Timeout apart: the path is slow, or the clocks differ. */
  untimely?(sequence: number, seconds: number): void;
  /** It left more than Timeout after it was due. */
  overdue?(sequence: number): void;
}

/** Room for every packet and one copy of it, and in a short session for more. */
export const recordsFor = (packets: number): number => 2 * packets + 256;

/** The receiving end of one test session (RFC 4656 section 4.2), at a client or a server. */
export class Reception {
  invalid = 0;
  /** Packets that reached this host and were not recorded. They must not pass for loss. */
  dropped = 0;
  errorEstimate = 0;
  /** Every packet that was due by this time has arrived, or is too late. */
  private timedOutUpTo: bigint | undefined;

  constructor(
    private readonly receiver: Receiver,
    private readonly session: TestSession,
    private readonly timetable: Timetable,
    private readonly listener: ReceptionListener,
  ) {}

  start(setup: Setup, sources: { address: string; port: number }[]): Promise<void> {
    const { sid, packets } = this.session;
    const format = testFormatOf(setup, sid);
    return this.receiver.start({ sources, format, capacity: recordsFor(packets) });
  }

  /** Hands the listener every packet that has arrived up to now. */
  async collect(): Promise<void> {
    const [began, now] = [monotonicNow(), ntpNow()];
    for (let watermark = 0; watermark < began;) {
      const intake = await this.receiver.take();
      for (const arrival of intake.arrivals) this.judge(arrival);
      this.invalid += intake.invalid;
      this.dropped += intake.dropped;
      this.errorEstimate = intake.errorEstimate;
      watermark = intake.watermark;
    }
    this.timedOutUpTo = after(now, -this.session.timeout);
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
  private judge(arrival: Arrival): void {
    const { sequence, sendTime, receiveTime } = arrival;
    const { packets, timeout } = this.session;
    const longest = secondsOf(timeout);
    const transit = secondsBetween(sendTime, receiveTime);
    if (sequence >= packets) return void this.invalid++;
    if (transit < -longest) return this.listener.untimely?.(sequence, transit);
    if (!this.timetable.isDueBy(sequence, after(sendTime, timeout))) return void this.invalid++;
    if (secondsBetween(this.timetable.timeOf(sequence), sendTime) > longest) {
      return this.listener.overdue?.(sequence);
    }
    if (transit > longest) return this.listener.untimely?.(sequence, transit);
    this.listener.arrived(arrival);
  }
}
