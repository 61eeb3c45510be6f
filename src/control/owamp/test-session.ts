import { after, secondsBetween } from '../../wire/owamp/fixed-point.js';
import { waitsOf, type Slot } from '../../wire/owamp/schedule.js';

/** What both ends of an OWAMP test session have agreed on. Times are in fixed point. */
export interface TestSession {
  readonly sid: Buffer;
  readonly slots: Slot[];
  readonly packets: number;
  readonly startTime: bigint;
  readonly timeout: bigint;
  readonly paddingLength: number;
  readonly dscp: number;
  /** It is a set of micro sessions, one on each link of an aggregated group. */
  readonly isMicro?: boolean;
}

/** A session that has yet to be given its SID by the receiving end. */
export type Wish = Omit<TestSession, 'sid'>;

/** When each packet is due, computed only as far as is asked. `packets` must have been checked. */
export class Timetable {
  private readonly times: BigUint64Array;
  private readonly waits: Iterator<bigint, never>;
  private known = 0;
  private latest: bigint;

  constructor({ sid, slots, packets, startTime }: TestSession) {
    this.times = new BigUint64Array(packets);
    this.waits = waitsOf(slots, sid);
    this.latest = startTime;
  }

  timeOf(sequence: number): bigint {
    while (this.known <= sequence) this.extend();
    return this.times[sequence] ?? this.latest;
  }

  /** Looks no further ahead than `time`, however high the number. */
  isDueBy(sequence: number, time: bigint): boolean {
    while (this.known <= sequence && secondsBetween(this.latest, time) >= 0) this.extend();
    return sequence < this.known && secondsBetween(this.timeOf(sequence), time) >= 0;
  }

  private extend(): void {
    this.times[this.known++] = this.latest = after(this.latest, this.waits.next().value);
  }
}
