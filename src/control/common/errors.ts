import { Accept } from '../../wire/control/accept.js';

/** Why a server refused a client. Refusals are counted by reason, which becomes a metric label. */
export type RefusalReason =
  | 'not-allowed'
  | 'connection-limit'
  | 'handshake-timeout'
  | 'mode-not-offered'
  | 'key-derivation-limit'
  | 'unknown-key-id'
  | 'wrong-key'
  | 'bad-hmac'
  | 'bad-command'
  | 'bad-request'
  | 'third-party'
  | 'reflector-disabled'
  | 'session-limit'
  | 'bandwidth-limit'
  | 'record-limit'
  | 'duration-limit'
  | 'bad-fetch'
  | 'results-invalid'
  | 'no-port'
  | 'no-micro-sessions'
  | 'servwait'
  | 'refwait'
  | 'internal-error';

/**
 * This end rejects what the peer sent. `accept` is the code for the reply, if the protocol has one.
 */
export class Refusal extends Error {
  constructor(
    readonly reason: RefusalReason,
    message: string,
    readonly accept: Accept = Accept.failure,
  ) {
    super(message);
  }

  /** Reports any error that is not a `Refusal` as an internal error. */
  static from(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    return new Refusal('internal-error', String(error), Accept.internalError);
  }
}

/**
 * A client's error: the server was reached, but refused, misbehaved or offered nothing acceptable.
 */
export class Declined extends Error {
  constructor(
    message: string,
    /** The server's Accept code, if it refused a session. */
    readonly accept?: Accept,
  ) {
    super(message);
  }
}

/** The server would take the session, but its results cannot be used, as when the clocks differ. */
export class Unmeasurable extends Declined {}

/** The control connection could not be made, or is gone. */
export class Disconnected extends Error {
  constructor(
    message: string,
    /** If the server was out of reach before this was found: since when, by `performance.now()`. */
    readonly sinceMs?: number,
  ) {
    super(message);
  }
}

/** No connection was made, for a reason that the server's host, a router or this host gave. */
export class CannotConnect extends Disconnected {}

/** Nothing comes back from the server's host, so the path is cut or the host is down. */
export class NoAnswer extends CannotConnect {}

/** The server took too long over a command, although no outage of the path was found. */
export class Stalled extends Disconnected {}

/** As `Stalled`, while the connection was being set up. */
export class SetUpStalled extends Stalled {}
