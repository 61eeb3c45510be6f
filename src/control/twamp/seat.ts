import type { AcceptSession } from '../../wire/control/accept-session.js';
import { unlessAborted } from '../abort.js';
import type { Setup } from '../setup.js';
import type { Wish } from './client.js';

/** What a seat needs of its connection. */
export interface SeatHost {
  readonly setup: Setup;
  ask(seat: Seat, wish: Wish): void;
  dismiss(seat: Seat): void;
}

/** One run of one test session on a control connection. */
export class Seat {
  /** Why the session was refused, or its connection ended. */
  loss?: Error;
  private onStart?: (grant: AcceptSession) => void;
  private onLoss?: (cause: Error) => void;

  constructor(private readonly host: SeatHost) {}

  get setup(): Setup {
    return this.host.setup;
  }

  /** Requests the session, and resolves once the server has started it. */
  async open(wish: Wish, signal: AbortSignal): Promise<AcceptSession> {
    signal.throwIfAborted();
    if (this.loss) throw this.loss;
    const answer = new Promise<AcceptSession>((resolve, reject) => {
      this.onStart = resolve;
      this.onLoss = reject;
    });
    this.host.ask(this, wish);
    return unlessAborted(answer, signal);
  }

  /** For a session that is open. Calls back at once if it is lost already. */
  whenLost(onLoss: () => void): void {
    this.onLoss = onLoss;
    if (this.loss) onLoss();
  }

  /** Every seat must be left. The server is told as soon as the protocol allows. */
  leave(): void {
    this.host.dismiss(this);
  }

  started(grant: AcceptSession): void {
    this.onStart?.(grant);
    this.onStart = undefined;
  }

  fail(cause: Error): void {
    this.loss ??= cause;
    this.onLoss?.(this.loss);
  }
}
