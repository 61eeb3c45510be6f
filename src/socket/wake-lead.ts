/** A shorter sleep gets no lead, or a busy thread would never sleep. */
const shortestSleepWithLeadNs = 500_000;
const longestLeadNs = 100_000;
const leadStepNs = 500;

/**
 * A sleeping core takes tens of microseconds to wake, so the timer is set early by a *lead*. The
 * lead tracks the lower quartile of the wake-up latency: one wake-up in four is early, and then
 * polls until the deadline.
 */
export class WakeLead {
  private leadNs = leadStepNs;
  private deadlineNs = Infinity;
  private alarmAtNs = Infinity;

  /** The time for which to set the timer, so that the thread is running at the deadline. */
  alarmNsFor(deadlineNs: number, nowNs: number): number {
    if (deadlineNs !== this.deadlineNs) {
      this.deadlineNs = deadlineNs;
      this.alarmAtNs =
        deadlineNs - nowNs < shortestSleepWithLeadNs ? deadlineNs : deadlineNs - this.leadNs;
    }
    return this.alarmAtNs;
  }

  /** Adjusts the lead after the timer has fired. A wake-up for an earlier timer is ignored. */
  recordWake(nowNs: number): void {
    if (this.alarmAtNs === this.deadlineNs || nowNs < this.alarmAtNs) return;
    const changeNs = nowNs < this.deadlineNs ? -3 * leadStepNs : leadStepNs;
    this.leadNs = Math.min(Math.max(this.leadNs + changeNs, leadStepNs), longestLeadNs);
  }
}
