import { Rack } from '../../../stats/index.js';
import type { Connection, RecoveryEntry } from '../connection.js';
import type { News, Scoreboard, Segment } from '../scoreboard.js';
import { TailLossProbe } from '../tail-loss-probe.js';

/** RACK-TLP (RFC 8985): a segment is lost once a later one has arrived and time has passed. */
export class RackEntry implements RecoveryEntry {
  readonly tailLossProbe = new TailLossProbe();
  readonly #rack = new Rack();
  #wasInRecovery = false;

  connected(rtt: number): void {
    this.#rack.delivered({ sequence: -1, sentAt: -rtt }, 0);
  }

  observe({ ack, delivered }: News, { now, board, inRecovery }: Connection): void {
    for (const segment of delivered) this.#rack.delivered(segment, now, ack.echo);
    this.#rack.adapt({
      unacknowledged: board.oldest,
      next: board.next,
      dsack: ack.duplicate !== undefined,
      inRecovery,
      exitingRecovery: this.#wasInRecovery && !inRecovery,
      segmentsSacked: board.sackedCount,
    });
    this.#wasInRecovery = inRecovery;
  }

  lost({ now, board }: Connection): Segment[] {
    const lost = board.inNetwork.filter((segment) => this.#rack.lostAt(segment) <= now);
    this.#wasInRecovery ||= lost.length > 0;
    return lost;
  }

  /** Section 6.3. */
  lostOnTimeout({ now, board }: Connection): Segment[] {
    this.#wasInRecovery = true;
    return board.inNetwork.filter(
      (segment) => segment.sequence === board.oldest || this.#rack.overdueAt(segment) <= now,
    );
  }

  alarm(board: Scoreboard): number {
    return Math.min(...board.inNetwork.map((segment) => this.#rack.lostAt(segment)));
  }

  windowUsed(board: Scoreboard): number {
    return board.inNetwork.length;
  }
}
