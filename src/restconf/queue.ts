/** Runs asynchronous jobs one at a time, in the order given. */
export class Queue {
  #last: Promise<unknown> = Promise.resolve();
  #length = 0;

  get length(): number {
    return this.#length;
  }

  run<T>(job: () => Promise<T>): Promise<T> {
    this.#length++;
    const result = this.#last.then(job).finally(() => this.#length--);
    this.#last = result.catch(() => undefined);
    return result;
  }
}
