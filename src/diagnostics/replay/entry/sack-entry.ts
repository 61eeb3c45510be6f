import type { News, Scoreboard } from '../scoreboard.js';
import { DuplicateAcks, holesIn } from './duplicate-acks.js';

/**
 * Goes by what the SACK blocks say and not by how many ACKs came
 * (draft-jarvinen-tcpm-sack-recovery-entry-01, section 2).
 */
export class SackEntry extends DuplicateAcks {
  /** Step 5A: Limited Transmit, as far as the pipe has room. */
  override windowUsed(board: Scoreboard): number {
    return board.inNetwork.length;
  }

  /** Step 3. */
  protected override counts(news: News): boolean {
    return news.hasNewSack;
  }

  /** Step 4. */
  protected override isTriggered(board: Scoreboard): boolean {
    return super.isTriggered(board) || holesIn(board).length > 0;
  }
}
