/** So many alarms ring in one round; then the sockets have their turn. */
const alarmsPerRound = 64;
const unset = -1;

/** A reusable timer on the monotonic clock. */
export class Alarm {
  due = Infinity;
  /** Its place in the pacer's heap. */
  place = unset;

  constructor(readonly ring: () => void) {}
}

/** Keeps every alarm of a thread behind the driver's one timer, in a binary heap. */
export class Pacer {
  private readonly heap: Alarm[] = [];

  /** When the next alarm is due; Infinity if none is set. */
  get deadline(): number {
    return this.heap[0]?.due ?? Infinity;
  }

  /** Sets or moves an alarm. */
  set(alarm: Alarm, due: number): void {
    alarm.due = due;
    if (alarm.place === unset) alarm.place = this.heap.push(alarm) - 1;
    this.settle(alarm);
  }

  cancel(alarm: Alarm): void {
    if (alarm.place === unset) return;
    const last = this.heap.pop();
    if (last && last !== alarm) {
      last.place = alarm.place;
      this.settle(last);
    }
    alarm.place = unset;
  }

  /** Rings the alarms that are due, earliest first. */
  run(now: number): void {
    for (let rung = 0; rung < alarmsPerRound; rung++) {
      const alarm = this.heap[0];
      if (!alarm || alarm.due > now) return;
      this.cancel(alarm);
      alarm.ring();
    }
  }

  /** Moves an alarm up or down from its place until the heap is in order. */
  private settle(alarm: Alarm): void {
    let place = alarm.place;
    for (let other = this.outOfOrder(alarm, place); other; other = this.outOfOrder(alarm, place)) {
      const vacated = other.place;
      this.put(other, place);
      place = vacated;
    }
    this.put(alarm, place);
  }

  /** The parent or child of `place` that must change places with `alarm`. */
  private outOfOrder(alarm: Alarm, place: number): Alarm | undefined {
    const parent = place > 0 ? this.heap[(place - 1) >> 1] : undefined;
    if (parent && parent.due > alarm.due) return parent;
    const left = this.heap[2 * place + 1];
    const right = this.heap[2 * place + 2];
    const child = left && right && right.due < left.due ? right : left;
    return child && child.due < alarm.due ? child : undefined;
  }

  private put(alarm: Alarm, place: number): void {
    this.heap[place] = alarm;
    alarm.place = place;
  }
}
