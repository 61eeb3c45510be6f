const sliceMs = 10;

/**
 * Runs jobs in order, for at most 10 ms in each turn of the event loop, so that starting thousands
 * of sessions does not hold up health checks. A job runs at once if its turn still has time.
 */
export class TimeSlicedQueue {
  private jobs: (() => void)[] = [];
  private done = 0;
  private sliceEndMs: number | undefined;
  private isWorking = false;

  add(job: () => void): void {
    this.jobs.push(job);
    this.work();
  }

  /** Resolves when every job that was added before has run. */
  drained(): Promise<void> {
    return new Promise((resolve) => this.add(resolve));
  }

  private work(): void {
    if (this.isWorking || this.jobs.length === 0) return;
    this.sliceEndMs ??= this.beginSlice();
    this.isWorking = true;
    try {
      while (this.done < this.jobs.length && performance.now() < this.sliceEndMs) {
        this.jobs[this.done++]?.();
      }
    } finally {
      this.isWorking = false;
    }
    if (this.done < this.jobs.length) return;
    this.jobs = [];
    this.done = 0;
  }

  private beginSlice(): number {
    setImmediate(() => {
      this.sliceEndMs = undefined;
      this.work();
    });
    return performance.now() + sliceMs;
  }
}
