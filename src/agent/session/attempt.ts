/** One try at a run. An AbortSignal takes most of a kilobyte, so it has one only on request. */
export class Attempt {
  isAborted = false;
  private controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isAborted) this.abort();
    return this.controller.signal;
  }

  abort(): void {
    this.isAborted = true;
    // Without a reason, each abort would build an error with a stack.
    this.controller?.abort(null);
  }

  /** Nothing waits any more on the signal that was given out. */
  dropSignal(): void {
    this.controller = undefined;
  }
}
