/** What the start-session and stop-session operations do to one configured session. */
export interface SessionSwitch {
  /** Begins a new run now, whatever the session was doing. Throws if configuration forbids it. */
  start(): void;
  /** Ends the run and any repeats, until `start` or an edit to the session's stream. */
  stop(): void;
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
