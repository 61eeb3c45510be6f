import type { AcceptSession } from '../../../wire/control/accept-session.js';
import type { ConnectionSetup } from '../../common/channel.js';
import type { TwampSessionRequest } from './client.js';

/** What a handle needs from the `SessionGroup` of its connection. */
export interface SessionHandleOwner {
  readonly setup: ConnectionSetup;
  enqueue(handle: Seat, request: TwampSessionRequest): void;
  remove(handle: Seat): void;
}

/** A caller's handle on one test session of a control connection, from request to stop. */
export class Seat {
  /** Set when the session is refused or its connection ends. */
  loss?: Error;
  private onStart?: (grant: AcceptSession) => void;
  private onFailure?: (cause: Error) => void;

  constructor(private readonly owner: SessionHandleOwner) {}

  get setup(): ConnectionSetup {
    return this.owner.setup;
  }

  /** Requests the session, and resolves once the server has started it. */
  async open(request: TwampSessionRequest, signal: AbortSignal): Promise<AcceptSession> {
    signal.throwIfAborted();
    if (this.loss) throw this.loss;
    const answer = new Promise<AcceptSession>((resolve, reject) => {
      this.onStart = resolve;
      this.onFailure = reject;
    });
    this.owner.enqueue(this, request);
    return unlessAborted(answer, signal);
  }

  /** Registers a callback for a failure after `open`. Calls it at once if the session failed. */
  whenLost(onFailure: () => void): void {
    this.onFailure = onFailure;
    if (this.loss) onFailure();
  }

  /** Must be called for every handle. The session is stopped as soon as the protocol allows. */
  leave(): void {
    this.owner.remove(this);
  }

  /** Called by the owner, as is `fail`. */
  started(grant: AcceptSession): void {
    this.onStart?.(grant);
    this.onStart = undefined;
  }

  fail(cause: Error): void {
    this.loss ??= cause;
    this.onFailure?.(this.loss);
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
