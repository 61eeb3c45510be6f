import { AlarmHeap } from './alarm-heap.js';
import { unset, type Alarm } from './alarm.js';
import { Tick } from './tick.js';

/** So many alarms ring in one round; then the sockets have their turn. */
const alarmsPerRound = 64;

/** With so many alarms, a wake-up for each would cost more than their work. */
const manyAlarms = 2000;
const tickLength = 1e6;
/** Alarms with this much leeway use only every other tick. */
export const longestTick = 2 * tickLength;

/** Tick numbers wrap, so that they stay small integers. */
const tickCount = 2 ** 30;
const mostSpareTicks = 64;

/** Keeps every alarm of a thread behind the driver's one timer. */
export class Pacer {
  private readonly heap = new AlarmHeap<Alarm | Tick>();
  private readonly ticks = new Map<number, Tick>();
  private readonly spareTicks: Tick[] = [];
  private count = 0;

  /** When the next alarm is due; Infinity if none is set. */
  get deadline(): number {
    return this.heap.deadline;
  }

  /** The next alarms are those of a tick. */
  get isTicking(): boolean {
    return this.heap.first instanceof Tick;
  }

  /** Sets or moves an alarm. Among many, those with a millisecond of `leeway` ring together. */
  set(alarm: Alarm, due: number, leeway = 0): void {
    this.cancel(alarm);
    this.count++;
    const joinsOthers = leeway >= tickLength && this.count >= manyAlarms;
    if (joinsOthers) this.tickFor(due, leeway >= longestTick ? 2 : 1).add(alarm);
    else this.heap.add(alarm, due);
  }

  cancel(alarm: Alarm): void {
    if (alarm.ticket === unset) return;
    this.count--;
    const tick = alarm.tick === unset ? undefined : this.ticks.get(alarm.tick);
    if (!tick) return this.heap.remove(alarm);
    tick.remove(alarm);
    if (tick.size > 0) return;
    this.heap.remove(tick);
    this.ticks.delete(tick.number);
    if (this.spareTicks.length < mostSpareTicks) this.spareTicks.push(tick);
  }

  /** Rings the alarms that are due, earliest first. */
  run(now: number): void {
    for (let rung = 0; rung < alarmsPerRound && this.deadline <= now; rung++) {
      const { first } = this.heap;
      const alarm = first instanceof Tick ? first.next() : first;
      if (!alarm) return;
      this.cancel(alarm);
      alarm.ring();
    }
  }

  private tickFor(due: number, stride: number): Tick {
    const count = Math.ceil(due / (stride * tickLength)) * stride;
    const number = (count % tickCount) | 0;
    let tick = this.ticks.get(number);
    if (!tick) {
      tick = this.spareTicks.pop() ?? new Tick();
      tick.number = number;
      this.ticks.set(number, tick);
      this.heap.add(tick, count * tickLength);
    }
    return tick;
  }
}
