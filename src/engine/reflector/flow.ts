import type { TlvAnswers } from '../../wire/tlv-reflector.js';

/** What a stateful reflector knows of one sender's stream. */
export class Flow {
  /** Valid requests, also those that a rate limit then dropped. */
  received = 0;
  /** Replies, also those that the kernel refused, which thus show as lost on the way back. */
  sent = 0;
  followUp: TlvAnswers['followUp'] = undefined;
  /** The last reply asked for a transmit stamp, which has not come. */
  awaitsStamp = false;

  /** The Sequence Number of the next reply. */
  takeSequence(): number {
    return this.sent++ >>> 0;
  }

  restart(): void {
    this.received = this.sent = 0;
    this.followUp = undefined;
  }
}
