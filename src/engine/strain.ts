/** The main thread may need the rest of the core. */
const strainedFrom = 0.72;
/** Without transmit stamps a thread has a fifth less to do, and that alone must not end the strain. */
const easedBelow = 0.5;

/**
 * A transmit stamp makes T1 a few microseconds better, and is a fifth of what a probe costs. So a
 * thread that is about to run out of time has its crowd of streams go without, rather than skip.
 */
export class Strain {
  isHigh = false;

  measure(busyShare: number): void {
    this.isHigh = busyShare >= (this.isHigh ? easedBelow : strainedFrom);
  }
}
