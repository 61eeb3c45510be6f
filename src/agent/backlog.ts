const sliceMs = 10;

/** Runs jobs in order: at once while this turn of the event loop is young, else in later turns. */
export class Backlog {
  private jobs: (() => void)[] = [];
  private done = 0;
  private sliceEnd: number | undefined;
  private isWorking = false;

  add(job: () => void): void {
    this.jobs.push(job);
    this.work();
  }

  /** Resolves when every job that was added before has run. */
  cleared(): Promise<void> {
    return new Promise((resolve) => this.add(resolve));
  }

  private work(): void {
    if (this.isWorking || this.jobs.length === 0) return;
    this.sliceEnd ??= this.beginSlice();
    this.isWorking = true;
    try {
      while (this.done < this.jobs.length && performance.now() < this.sliceEnd) {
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
      this.sliceEnd = undefined;
      this.work();
    });
    return performance.now() + sliceMs;
  }
}
