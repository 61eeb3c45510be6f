import type { News, Scoreboard } from '../scoreboard.js';
import { DUPLICATE_THRESHOLD, DuplicateAcks } from './duplicate-acks.js';

/** Each of the first two duplicate ACKs lets a new segment out, to draw the third (RFC 3042). */
export class LimitedTransmit extends DuplicateAcks {
  #credit = 0;

  override observe(news: News): void {
    super.observe(news);
    if (news.advanced) this.#credit = 0;
    else if (news.isDuplicate && news.hasNewSack && this.duplicates < DUPLICATE_THRESHOLD) {
      this.#credit += 1;
    }
  }

  override windowUsed(board: Scoreboard): number {
    return board.flightSize - this.#credit;
  }
}
