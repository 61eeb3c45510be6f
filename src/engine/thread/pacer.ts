/** The most alarms that ring in one iteration of the loop, so that the sockets are still read. */
const maxAlarmsPerIteration = 64;

const notSet = -1;

/** A reusable timer on the monotonic clock. Only the pacer writes its fields. */
export abstract class Alarm {
  dueAtNs = Infinity;
  heapIndex = notSet;

  abstract ring(): void;
}

/** An alarm that calls a function. */
export class CallbackAlarm extends Alarm {
  constructor(readonly ring: () => void) {
    super();
  }
}

/** Keeps every alarm of a thread behind the driver's one timer, in a binary heap. */
export class Pacer {
  private readonly heap: Alarm[] = [];

  /** The number of alarms that are set. */
  get size(): number {
    return this.heap.length;
  }

  /** The alarm that is due first. */
  get next(): Alarm | undefined {
    return this.at(0);
  }

  /** When the next alarm is due; Infinity if none is set. */
  get deadlineNs(): number {
    return this.dueAtNs(0);
  }

  /** Sets an alarm, or moves it if it is set already. */
  set(alarm: Alarm, dueAtNs: number): void {
    if (alarm.heapIndex === notSet) this.put(alarm, this.heap.length);
    alarm.dueAtNs = dueAtNs;
    this.sift(alarm, alarm.heapIndex);
  }

  cancel(alarm: Alarm): void {
    if (alarm.heapIndex === notSet) return;
    const last = this.heap.pop();
    if (last && last !== alarm) this.sift(last, alarm.heapIndex);
    alarm.heapIndex = notSet;
  }

  /** Rings the alarms that are due, earliest first. */
  run(nowNs: number): void {
    for (let rung = 0; rung < maxAlarmsPerIteration; rung++) {
      const alarm = this.next;
      if (!alarm || alarm.dueAtNs > nowNs) return;
      this.cancel(alarm);
      alarm.ring();
    }
  }

  /** Moves an alarm up or down from `start` until the heap is in order. */
  private sift(alarm: Alarm, start: number): void {
    for (let index = start; ;) {
      const other = this.outOfOrder(alarm.dueAtNs, index);
      if (!other) return this.put(alarm, index);
      const vacated = other.heapIndex;
      this.put(other, index);
      index = vacated;
    }
  }

  /** The parent or child of `index` that must change places with an alarm due at this time. */
  private outOfOrder(dueAtNs: number, index: number): Alarm | undefined {
    const parent = (index - 1) >> 1;
    if (index > 0 && this.dueAtNs(parent) > dueAtNs) return this.at(parent);
    const left = 2 * index + 1;
    const child = this.dueAtNs(left + 1) < this.dueAtNs(left) ? left + 1 : left;
    return this.dueAtNs(child) < dueAtNs ? this.at(child) : undefined;
  }

  private at(index: number): Alarm | undefined {
    return index < this.heap.length ? this.heap[index] : undefined;
  }

  private dueAtNs(index: number): number {
    return this.at(index)?.dueAtNs ?? Infinity;
  }

  private put(alarm: Alarm, index: number): void {
    this.heap[index] = alarm;
    alarm.heapIndex = index;
  }
}
