import type { AcceptSession } from '../../../wire/control/accept-session.js';
import type { ConnectionSetup } from '../../common/channel.js';
import type { TwampSessionRequest } from './client.js';

/** What a handle needs from the `SessionGroup` of its connection. */
export interface SessionHandleOwner {
  readonly setup: ConnectionSetup;
  enqueue(handle: SessionHandle, request: TwampSessionRequest): void;
  remove(handle: SessionHandle): void;
}

/** A caller's handle on one test session of a control connection, from request to stop. */
export class SessionHandle {
  /** Set when the session is refused or its connection ends. */
  failure?: Error;
  private onStart?: (grant: AcceptSession) => void;
  private onFailure?: (cause: Error) => void;

  constructor(private readonly owner: SessionHandleOwner) {}

  get setup(): ConnectionSetup {
    return this.owner.setup;
  }

  /** Requests the session, and resolves once the server has started it. */
  async open(request: TwampSessionRequest, signal: AbortSignal): Promise<AcceptSession> {
    signal.throwIfAborted();
    if (this.failure) throw this.failure;
    const answer = new Promise<AcceptSession>((resolve, reject) => {
      this.onStart = resolve;
      this.onFailure = reject;
    });
    this.owner.enqueue(this, request);
    return unlessAborted(answer, signal);
  }

  /** Registers a callback for a failure after `open`. Calls it at once if the session failed. */
  whenFailed(onFailure: () => void): void {
    this.onFailure = onFailure;
    if (this.failure) onFailure();
  }

  /** Must be called for every handle. The session is stopped as soon as the protocol allows. */
  release(): void {
    this.owner.remove(this);
  }

  /** Called by the owner, as is `fail`. */
  started(grant: AcceptSession): void {
    this.onStart?.(grant);
    this.onStart = undefined;
  }

  fail(cause: Error): void {
    this.failure ??= cause;
    this.onFailure?.(this.failure);
  }
}

/** Rejects when `signal` aborts, but does not cancel `work`, which other callers may share. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error('no longer wanted'));
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
