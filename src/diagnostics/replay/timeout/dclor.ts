import type { Connection, TimeoutResponse } from '../connection.js';

/**
 * De-correlated loss recovery (draft-swami-tsvwg-tcp-dclor-00, section 4): probe with one segment,
 * and let its ACK tell a stall from a loss.
 */
export class Dclor implements TimeoutResponse {
  #probe?: { sequence: number; flightSize: number };

  get isWaiting(): boolean {
    return this.#probe !== undefined;
  }

  /** Steps 2 to 4. */
  begin(connection: Connection): void {
    const { board, window } = connection;
    const flightSize = this.#probe?.flightSize ?? board.flightSize;
    window.reset(0);
    for (const segment of board.outstanding) segment.sacked = false;
    this.#probe = { sequence: connection.sendProbe().sequence, flightSize };
  }

  /** Steps 6 to 10. */
  observe(connection: Connection): void {
    const { board, window } = connection;
    const probe = this.#probe;
    if (!probe || board.outstanding[probe.sequence - board.oldest]?.sacked === false) return;
    if (board.oldest <= probe.sequence) {
      connection.markLost(board.inNetwork);
      window.halveThreshold(probe.flightSize);
    }
    window.reset(2);
    this.#probe = undefined;
  }
}
