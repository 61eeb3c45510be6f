import type { Connection, TimeoutResponse } from '../connection.js';
import type { Segment } from '../scoreboard.js';

/** The conventional response: send what is overdue again, from a window of one (RFC 5681, 3.1). */
export class SlowStart implements TimeoutResponse {
  readonly isWaiting = false;

  begin(connection: Connection, overdue: readonly Segment[], isRepeat: boolean): void {
    const { board, window } = connection;
    if (!isRepeat) window.halveThreshold(board.flightSize);
    window.reset(1);
    connection.markLost(overdue);
  }
}
