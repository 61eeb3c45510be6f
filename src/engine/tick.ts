import { unset, type Alarm } from './alarm.js';

/** So many alarms' state fits the processor's nearest caches. */
const fetchedAtOnce = 32;

/** Alarms that are due together. They ring in the order in which they were set. */
export class Tick {
  /** Its own, in the pacer's heap. */
  ticket = unset;
  number = unset;
  size = 0;
  /** Has no meaning, but keeps the compiler from leaving out the reads that make it. */
  prefetched = 0;
  /** One that has rung or was cancelled leaves a hole. */
  private readonly alarms: (Alarm | undefined)[] = [];
  private first = 0;
  private fetchedTo = 0;
  private end = 0;

  add(alarm: Alarm): void {
    alarm.tick = this.number;
    alarm.ticket = this.end++;
    this.alarms[alarm.ticket] = alarm;
    this.size++;
  }

  remove(alarm: Alarm): void {
    this.alarms[alarm.ticket] = undefined;
    alarm.tick = alarm.ticket = unset;
    if (--this.size === 0) this.first = this.fetchedTo = this.end = 0;
  }

  next(): Alarm | undefined {
    while (this.first < this.end && !this.alarms[this.first]) this.first++;
    if (this.first >= this.fetchedTo) this.prefetch();
    return this.alarms[this.first];
  }

  /**
   * Among thousands, an alarm's state has left the caches by the time that it rings. Between two
   * system calls the processor waits for each piece in turn; in a loop it fetches many at once.
   */
  private prefetch(): void {
    const { alarms, first } = this;
    const end = (this.fetchedTo = Math.min(first + fetchedAtOnce, this.end));
    let sum = 0;
    for (let at = first; at < end; at++) sum += alarms[at]?.ticket ?? 0;
    for (let at = first; at < end; at++) sum += alarms[at]?.prefetch?.() ?? 0;
    this.prefetched = sum & 1;
  }
}
