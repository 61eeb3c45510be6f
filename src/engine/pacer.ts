/** So many alarms ring in one round; then the sockets have their turn. */
const alarmsPerRound = 64;
const unset = -1;

/** With so many alarms, a wake-up for each would cost more than their work. */
const manyAlarms = 2000;
const tick = 1e6;

/** A reusable timer on the monotonic clock. */
export class Alarm {
  /** What the pacer knows it by while it is set. */
  ticket = unset;

  constructor(readonly ring: () => void) {}
}

/**
 * Keeps every alarm of a thread behind the driver's one timer, in a binary heap. The heap holds
 * only numbers, since thousands of alarms lie too far apart in memory to be visited on the way.
 */
export class Pacer {
  /** By place in the heap. */
  private readonly tickets: number[] = [];
  private readonly dues: number[] = [];
  /** By ticket. */
  private readonly alarms: (Alarm | undefined)[] = [];
  private readonly places: number[] = [];
  private readonly spareTickets: number[] = [];

  /** When the next alarm is due; Infinity if none is set. */
  get deadline(): number {
    return this.dueAt(0);
  }

  /** Sets or moves an alarm. Among many, those with a millisecond of `leeway` ring together. */
  set(alarm: Alarm, due: number, leeway = 0): void {
    if (alarm.ticket === unset) {
      alarm.ticket = this.spareTickets.pop() ?? this.alarms.length;
      this.alarms[alarm.ticket] = alarm;
      this.put(alarm.ticket, due, this.tickets.length);
    }
    const joinsOthers = leeway >= tick && this.tickets.length >= manyAlarms;
    this.settle(
      alarm.ticket,
      joinsOthers ? Math.ceil(due / tick) * tick : due,
      this.placeOf(alarm),
    );
  }

  cancel(alarm: Alarm): void {
    if (alarm.ticket === unset) return;
    const last = this.tickets.pop() ?? unset;
    const due = this.dues.pop() ?? Infinity;
    if (last !== alarm.ticket) this.settle(last, due, this.placeOf(alarm));
    this.alarms[alarm.ticket] = undefined;
    this.spareTickets.push(alarm.ticket);
    alarm.ticket = unset;
  }

  /** Rings the alarms that are due, earliest first. */
  run(now: number): void {
    for (let rung = 0; rung < alarmsPerRound && this.deadline <= now; rung++) {
      const alarm = this.alarms[this.tickets[0] ?? unset];
      if (!alarm) return;
      this.cancel(alarm);
      alarm.ring();
    }
  }

  private placeOf({ ticket }: Alarm): number {
    return this.places[ticket] ?? unset;
  }

  private dueAt(place: number): number {
    return place < this.dues.length ? (this.dues[place] ?? Infinity) : Infinity;
  }

  /** Moves a ticket up or down from a place until the heap is in order. */
  private settle(ticket: number, due: number, from: number): void {
    let place = from;
    for (
      let next = this.outOfOrder(due, place);
      next !== unset;
      next = this.outOfOrder(due, place)
    ) {
      this.put(this.tickets[next] ?? unset, this.dueAt(next), place);
      place = next;
    }
    this.put(ticket, due, place);
  }

  /** The parent or child of `place` that must change places with an alarm that is due then. */
  private outOfOrder(due: number, place: number): number {
    const parent = (place - 1) >> 1;
    if (place > 0 && this.dueAt(parent) > due) return parent;
    const left = 2 * place + 1;
    const child = this.dueAt(left + 1) < this.dueAt(left) ? left + 1 : left;
    return this.dueAt(child) < due ? child : unset;
  }

  private put(ticket: number, due: number, place: number): void {
    this.tickets[place] = ticket;
    this.dues[place] = due;
    this.places[ticket] = place;
  }
}
