import type { AcceptSession } from '../../wire/control/accept-session.js';
import { unlessAborted } from '../abort.js';
import type { Wish } from './client.js';

/** What the group needs to hear from its seats. */
interface Host {
  ask(seat: Seat, wish: Wish): void;
  dismiss(seat: Seat): void;
}

/** One run of one test session on a control connection. */
export class Seat {
  private readonly loss = new AbortController();
  private settle?: { resolve(grant: AcceptSession): void; reject(cause: unknown): void };

  constructor(private readonly host: Host) {}

  /** Aborts with the cause when the session is refused or its connection ends. */
  get lost(): AbortSignal {
    return this.loss.signal;
  }

  /** Requests the session, and resolves once the server has started it. */
  async open(wish: Wish, signal: AbortSignal): Promise<AcceptSession> {
    signal.throwIfAborted();
    this.lost.throwIfAborted();
    const answer = new Promise<AcceptSession>((resolve, reject) => {
      this.settle = { resolve, reject };
    });
    this.host.ask(this, wish);
    return unlessAborted(answer, signal);
  }

  /** Every seat must be left. The server is told as soon as the protocol allows. */
  leave(): void {
    this.host.dismiss(this);
  }

  started(grant: AcceptSession): void {
    this.settle?.resolve(grant);
    this.settle = undefined;
  }

  fail(cause: Error): void {
    this.settle?.reject(cause);
    this.loss.abort(cause);
  }
}
