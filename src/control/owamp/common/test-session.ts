import { secondsBetween, timeAfter } from '../../../wire/owamp/fixed-point.js';
import { waitsOf, type Slot } from '../../../wire/owamp/schedule.js';
import type { FixedPointSeconds, NtpTimestamp } from '../../../wire/timestamp.js';

/** The direction of test packets: to the server, or from it. */
export type OwampDirection = 'to' | 'from';

/** The parameters of an OWAMP test session, as both ends have agreed them. */
export interface OwampSessionSpec {
  readonly sid: Buffer;
  readonly slots: Slot[];
  readonly packets: number;
  readonly startTime: NtpTimestamp;
  readonly timeout: FixedPointSeconds;
  readonly paddingLength: number;
  readonly dscp: number;
  /** Whether this is a set of micro sessions, one on each member link of an aggregation group. */
  readonly isMicro?: boolean;
}

/** A session that has yet to be given its SID by the receiving end. */
export type OwampSessionRequest = Omit<OwampSessionSpec, 'sid'>;

/**
 * When each packet of a session is due, computed on demand. Memory is allocated for every packet,
 * so the caller must have limited `packets`.
 */
export class Timetable {
  private readonly times: BigUint64Array;
  private readonly waits: Iterator<FixedPointSeconds, never>;
  private computed = 0;
  private latest: NtpTimestamp;

  constructor({ sid, slots, packets, startTime }: OwampSessionSpec) {
    this.times = new BigUint64Array(packets);
    this.waits = waitsOf(slots, sid);
    this.latest = startTime;
  }

  timeOf(sequence: number): NtpTimestamp {
    while (this.computed <= sequence) this.extend();
    return this.times[sequence] ?? this.latest;
  }

  /** Computes the schedule only up to `time`, so a forged high sequence number costs nothing. */
  isDueBy(sequence: number, time: NtpTimestamp): boolean {
    while (this.computed <= sequence && secondsBetween(this.latest, time) >= 0) this.extend();
    return sequence < this.computed && secondsBetween(this.timeOf(sequence), time) >= 0;
  }

  private extend(): void {
    this.times[this.computed++] = this.latest = timeAfter(this.latest, this.waits.next().value);
  }
}
