import { unset } from './alarm.js';

/**
 * Alarms by their times, in a binary heap. The heap holds only numbers, since thousands of alarms
 * lie too far apart in memory to be visited on the way.
 */
export class AlarmHeap<Alarm extends { ticket: number }> {
  /** By place in the heap. */
  private readonly tickets: number[] = [];
  private readonly dues: number[] = [];
  /** By ticket. */
  private readonly alarms: (Alarm | undefined)[] = [];
  private readonly places: number[] = [];
  private readonly spareTickets: number[] = [];

  get first(): Alarm | undefined {
    return this.tickets.length > 0 ? this.alarms[this.tickets[0] ?? 0] : undefined;
  }

  /** When the first is due; Infinity if there is none. */
  get deadline(): number {
    return this.dueAt(0);
  }

  add(alarm: Alarm, due: number): void {
    alarm.ticket = this.spareTickets.pop() ?? this.alarms.length;
    this.alarms[alarm.ticket] = alarm;
    this.put(alarm.ticket, due, this.tickets.length);
    this.settle(alarm.ticket, due, this.placeOf(alarm));
  }

  remove(alarm: Alarm): void {
    const last = this.tickets.pop() ?? unset;
    const due = this.dues.pop() ?? Infinity;
    if (last !== alarm.ticket) this.settle(last, due, this.placeOf(alarm));
    this.alarms[alarm.ticket] = undefined;
    this.spareTickets.push(alarm.ticket);
    alarm.ticket = unset;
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
