import { Alarm, type Pacer } from '../thread/pacer.js';
import { scaleThresholds } from './thresholds.js';

const tickNs = 1e6;
/** Alarms that may be this late use only every other tick. */
const doubleTickNs = 2 * tickNs;

/** Tick numbers wrap, so that they stay small integers. */
const tickNumbers = 2 ** 30;

/** An alarm that can ring with others. Only `Ticks` writes these fields. */
export interface TickableAlarm extends Alarm {
  tick: Tick | undefined;
  tickIndex: number;
}

/**
 * Alarms that are due together, as one alarm of the pacer. They ring in the order of their setting.
 */
export class Tick extends Alarm {
  size = 0;
  /** An alarm that has rung or was cancelled leaves a hole. */
  private readonly alarms: (TickableAlarm | undefined)[] = [];
  private first = 0;

  constructor(
    readonly number: number,
    private readonly ticks: Ticks,
  ) {
    super();
  }

  add(alarm: TickableAlarm): void {
    alarm.tick = this;
    alarm.tickIndex = this.alarms.push(alarm) - 1;
    this.size++;
  }

  remove(alarm: TickableAlarm): void {
    this.alarms[alarm.tickIndex] = alarm.tick = undefined;
    this.size--;
  }

  /** Rings only one alarm and is then due again, so that the pacer's limit on ringing holds. */
  ring(): void {
    while (this.first < this.alarms.length && !this.alarms[this.first]) this.first++;
    const alarm = this.alarms[this.first];
    if (!alarm) return;
    this.ticks.cancel(alarm);
    if (this.size > 0) this.ticks.pacer.set(this, this.dueAtNs);
    alarm.ring();
  }
}

/**
 * Among thousands of alarms, a wake-up for each would cost more than its work. So alarms that may
 * be a millisecond or two late ring together, and the thread sleeps from one such tick to the next.
 *
 * At 10,000 sessions this saves at least 25% of the processor time for each packet.
 */
export class Ticks {
  private readonly byNumber = new Map<number, Tick>();
  private alarmsOnTicks = 0;

  constructor(readonly pacer: Pacer) {}

  /**
   * Sets or moves an alarm that may ring up to `leewayNs` late. Returns whether it is on a tick.
   */
  set(alarm: TickableAlarm, dueAtNs: number, leewayNs: number): boolean {
    this.cancel(alarm);
    const otherAlarms = this.pacer.size - this.byNumber.size + this.alarmsOnTicks;
    if (leewayNs < tickNs || otherAlarms + 1 < scaleThresholds.alarmsForTicks) {
      this.pacer.set(alarm, dueAtNs);
      return false;
    }
    this.tickFor(dueAtNs, leewayNs >= doubleTickNs ? 2 : 1).add(alarm);
    this.alarmsOnTicks++;
    return true;
  }

  cancel(alarm: TickableAlarm): void {
    const { tick } = alarm;
    if (!tick) return this.pacer.cancel(alarm);
    tick.remove(alarm);
    this.alarmsOnTicks--;
    if (tick.size > 0) return;
    this.pacer.cancel(tick);
    this.byNumber.delete(tick.number);
  }

  /** Whether packets and commands need not wake the thread from a sleep of this length. */
  allowsUnbrokenSleep(sleepNs: number): boolean {
    return sleepNs <= doubleTickNs && this.pacer.next instanceof Tick;
  }

  private tickFor(dueAtNs: number, stride: number): Tick {
    const count = Math.ceil(dueAtNs / (stride * tickNs)) * stride;
    const number = (count % tickNumbers) | 0;
    let tick = this.byNumber.get(number);
    if (!tick) {
      tick = new Tick(number, this);
      this.byNumber.set(number, tick);
      this.pacer.set(tick, count * tickNs);
    }
    return tick;
  }
}
