/** What the start-session and stop-session operations do to one configured session. */
export interface SessionControl {
  /** Begins a new run now, whatever the session was doing. Throws if configuration forbids it. */
  start(): void;
  /**
   * Sends no more, until `start` or an edit to the session's stream. Resolves when the packets in
   * flight are answered or timed out.
   */
  stop(): Promise<void> | void;
}

/** The sessions of every kind, each by its name, which is unique across the agent. */
export class SessionRegistry {
  private readonly byName = new Map<string, SessionControl>();

  /** Returns a function that gives the name up, unless another session has since taken it. */
  register(name: string, session: SessionControl): () => void {
    this.byName.set(name, session);
    return () => {
      if (this.byName.get(name) === session) this.byName.delete(name);
    };
  }

  find(name: string): SessionControl | undefined {
    return this.byName.get(name);
  }
}
