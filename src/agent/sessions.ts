/** What the start-session and stop-session operations do to one configured session. */
export interface SessionSwitch {
  /** Begins a new run now, whatever the session was doing. Throws if configuration forbids it. */
  start(): void;
  /**
   * Sends no more, until `start` or an edit to the session's stream. Resolves when the packets in
   * flight are answered or timed out.
   */
  stop(): Promise<void> | void;
}

/** Every kind of session, by its name, which is unique across the agent. */
export class Sessions {
  private readonly byName = new Map<string, SessionSwitch>();

  /** Returns its undo, which is harmless once another session has taken over the name. */
  register(name: string, session: SessionSwitch): () => void {
    this.byName.set(name, session);
    return () => {
      if (this.byName.get(name) === session) this.byName.delete(name);
    };
  }

  find(name: string): SessionSwitch | undefined {
    return this.byName.get(name);
  }
}
