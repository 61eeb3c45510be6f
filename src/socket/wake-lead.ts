/** Before a shorter sleep there is no lead, or a busy thread would never sleep. */
const SHORTEST_LED_SLEEP = 500_000;
const LONGEST_LEAD = 100_000;
const STEP = 500;

/**
 * A sleeping core takes tens of microseconds to wake, so the timer is set that much early. The lead
 * follows the lower quartile of that time: one wake in four is early, and polls for what is left.
 */
export class WakeLead {
  private lead = STEP;
  private deadline = Infinity;
  private alarmAt = Infinity;

  /** When to wake, so as to be running at the deadline. */
  alarmFor(deadline: number, now: number): number {
    if (deadline !== this.deadline) {
      this.deadline = deadline;
      this.alarmAt = deadline - now < SHORTEST_LED_SLEEP ? deadline : deadline - this.lead;
    }
    return this.alarmAt;
  }

  /** The timer has woken the thread, for this alarm or for something sooner. */
  woke(now: number): void {
    if (this.alarmAt === this.deadline || now < this.alarmAt) return;
    const change = now < this.deadline ? -3 * STEP : STEP;
    this.lead = Math.min(Math.max(this.lead + change, STEP), LONGEST_LEAD);
  }
}
