import { Accept } from '../wire/control/accept.js';

/** Why one of our servers turned a client away. These are counted, and become metric labels. */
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

/** This end will not go on with what the peer sent. `accept` tells it so, where a reply is due. */
export class Refusal extends Error {
  constructor(
    readonly reason: RefusalReason,
    message: string,
    readonly accept: Accept = Accept.failure,
  ) {
    super(message);
  }

  /** Any other error is our own fault. */
  static from(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    return new Refusal('internal-error', String(error), Accept.internalError);
  }
}

/** The server was reached, and it and we could not agree. */
export class Declined extends Error {
  constructor(
    message: string,
    /** The server's answer, where it refused a session. */
    readonly accept?: Accept,
  ) {
    super(message);
  }
}

/** The control connection could not be made, or is gone. */
export class Disconnected extends Error {}
