const mostWaiting = 1000;

/** The agent's goodbye, which peers can wait for instead of asking again and again. */
export class Drain {
  hasBegun = false;
  private readonly waiting = new Set<() => void>();

  begin(): void {
    this.hasBegun = true;
    for (const wake of this.waiting) wake();
  }

  /** Calls back when it begins or after `ms`; at once if too many wait. Returns its undo. */
  wait(ms: number, onEnd: () => void): () => void {
    const mayWait = !this.hasBegun && this.waiting.size < mostWaiting;
    const undo = (): void => {
      clearTimeout(timer);
      this.waiting.delete(wake);
    };
    const wake = (): void => {
      undo();
      onEnd();
    };
    const timer = setTimeout(wake, mayWait ? ms : 0);
    this.waiting.add(wake);
    return undo;
  }
}
