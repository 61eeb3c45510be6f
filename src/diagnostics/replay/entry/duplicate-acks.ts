import type { Connection, RecoveryEntry } from '../connection.js';
import type { News, Scoreboard, Segment } from '../scoreboard.js';

export const DUPLICATE_THRESHOLD = 3;

/** RFC 6675's IsLost: the first transmissions that have enough SACKed segments above them. */
export function holesIn({ outstanding }: Scoreboard): Segment[] {
  const limit = outstanding.filter((segment) => segment.sacked).at(-DUPLICATE_THRESHOLD);
  return outstanding.filter(
    ({ sequence, sacked, lost, retransmitted }) =>
      limit && sequence < limit.sequence && !sacked && !lost && !retransmitted,
  );
}

/** Recovery begins at the third duplicate ACK (RFC 5681, section 3.2). */
export class DuplicateAcks implements RecoveryEntry {
  protected duplicates = 0;

  observe(news: News): void {
    if (news.advanced) this.duplicates = 0;
    if (this.counts(news)) this.duplicates += 1;
  }

  lost({ board, inRecovery }: Connection): Segment[] {
    if (inRecovery) return holesIn(board);
    if (!this.isTriggered(board)) return [];
    return [...new Set([...board.inNetwork.slice(0, 1), ...holesIn(board)])];
  }

  lostOnTimeout({ board }: Connection): Segment[] {
    return board.inNetwork;
  }

  alarm(): number {
    return Infinity;
  }

  windowUsed(board: Scoreboard): number {
    return board.flightSize;
  }

  protected counts(news: News): boolean {
    return news.isDuplicate;
  }

  protected isTriggered(board: Scoreboard): boolean {
    return board.flightSize > 0 && this.duplicates >= DUPLICATE_THRESHOLD;
  }
}
