import type { Answer, Batch, SharedState } from './messages.js';
import type { ProbeLog } from './probe-log.js';

/** The least time between batches, unless a command waits for its answer. */
const period = 40e6;
/** The same for slow streams, as a small batch costs the main thread mostly its waking up. */
const slowPeriod = 100e6;
const slowAfter = 1e9;
const smallBatchBytes = 16_000;

/** Some seconds' worth at the highest rates. Beyond it, senders skip so that memory stays bounded. */
const mostUnreadBytes = 20 << 20;

/** Decides when a packet thread's events and answers go to the main thread. */
export class Outbox {
  private answers: Answer[] = [];
  private answeredAt = Infinity;
  private postedAt = 0;
  private postedBytes = 0;
  /** The batches that the main thread may still be reading, each with the `postedBytes` after it. */
  private readonly unread: { events: Int32Array; through: number }[] = [];

  constructor(
    private readonly probes: ProbeLog,
    private readonly shared: SharedState,
    private readonly post: (batch: Batch) => void,
  ) {}

  answer(answer: Answer, now: number): void {
    this.answers.push(answer);
    this.answeredAt = Math.min(this.answeredAt, now);
  }

  /** The monotonic time at which the next batch is due; Infinity if nobody waits for one. */
  get deadline(): number {
    // Until the main thread has read the last events, it cannot say what it waits for.
    const isBusy = this.probes.size > 0 || this.unreadBytes > 0;
    const wanted = isBusy ? 0 : this.shared.wantedWatermark;
    const isFast = this.probes.fastSentAt > this.postedAt - slowAfter;
    const isSlow = !isFast && this.probes.size < smallBatchBytes;
    const soonest = this.postedAt + (isSlow ? slowPeriod : period);
    return Math.min(this.answeredAt, Math.max(soonest, wanted));
  }

  flush(now: number, watermark: number): void {
    this.takeBackWhatIsRead();
    const batch = { events: this.probes.take(), watermark, answers: this.answers };
    this.answers = [];
    this.answeredAt = Infinity;
    this.postedAt = now;
    this.postedBytes += batch.events.byteLength;
    this.unread.push({ events: batch.events, through: this.postedBytes });
    this.probes.isBackedUp = this.unreadBytes > mostUnreadBytes;
    this.post(batch);
  }

  private takeBackWhatIsRead(): void {
    const { takenBytes } = this.shared;
    for (let [first] = this.unread; first && first.through <= takenBytes; [first] = this.unread) {
      this.probes.takeBack(first.events);
      this.unread.shift();
    }
  }

  private get unreadBytes(): number {
    return this.postedBytes - this.shared.takenBytes;
  }
}
