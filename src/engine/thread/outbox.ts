import type { EventLog } from '../events/event-log.js';
import type { Batch, CommandAnswer, SharedState } from './messages.js';

/** The least time between batches, unless a command waits for its answer. */
const batchSpacingNs = 40e6;
/** Slow streams make small batches, whose cost is mostly that of waking the main thread. */
const slowBatchSpacingNs = 100e6;
const smallBatchBytes = 16_000;
/** Batches become less frequent when no fast stream has sent for this long. */
const slowAfterNs = 1e9;

/**
 * Some seconds' worth at the highest rates. Beyond it, senders skip so that memory stays bounded.
 */
const maxUnreadBytes = 20 << 20;

/** Decides when a packet thread's events and answers go to the main thread. */
export class Outbox {
  private answers: CommandAnswer[] = [];
  private answeredAtNs = Infinity;
  private postedAtNs = 0;
  private postedBytes = 0;

  constructor(
    private readonly events: EventLog,
    private readonly shared: SharedState,
    private readonly post: (batch: Batch) => void,
  ) {}

  answer(answer: CommandAnswer, nowNs: number): void {
    this.answers.push(answer);
    this.answeredAtNs = Math.min(this.answeredAtNs, nowNs);
  }

  /** The monotonic time at which the next batch is due; Infinity if nothing waits for a batch. */
  get deadlineNs(): number {
    // Until the main thread has read the last events, it cannot say what it waits for.
    const isBusy = this.events.size > 0 || this.unreadBytes > 0;
    const wantedNs = isBusy ? 0 : this.shared.wantedWatermarkNs;
    const isFast = this.events.fastSentAtNs > this.postedAtNs - slowAfterNs;
    const isSlow = !isFast && this.events.size < smallBatchBytes;
    const soonestNs = this.postedAtNs + (isSlow ? slowBatchSpacingNs : batchSpacingNs);
    return Math.min(this.answeredAtNs, Math.max(soonestNs, wantedNs));
  }

  flush(nowNs: number, watermarkNs: number): void {
    const batch = { events: this.events.take(), watermarkNs, answers: this.answers };
    this.answers = [];
    this.answeredAtNs = Infinity;
    this.postedAtNs = nowNs;
    this.postedBytes += batch.events.byteLength;
    this.events.isBackedUp = this.unreadBytes > maxUnreadBytes;
    this.post(batch);
  }

  private get unreadBytes(): number {
    return this.postedBytes - this.shared.takenBytes;
  }
}
