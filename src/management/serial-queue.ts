/** Runs asynchronous jobs one at a time, in the order given. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();
  private unfinished = 0;

  /** The jobs that are running or waiting. */
  get length(): number {
    return this.unfinished;
  }

  run<T>(job: () => Promise<T>): Promise<T> {
    this.unfinished++;
    const result = this.last.then(job).finally(() => this.unfinished--);
    this.last = result.catch(() => undefined);
    return result;
  }
}
