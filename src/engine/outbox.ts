import type { Answer, Batch, SharedState } from './messages.js';
import type { ProbeLog } from './probe-log.js';

/** Between batches while probes are under way, and while streams merely wait for their next. */
const busyPeriod = 40e6;
const quietPeriod = 500e6;

/** Some seconds' worth at the highest rates. Beyond it, senders skip so that memory stays bounded. */
const mostUnreadBytes = 64 << 20;

/** Decides when a packet thread's events and answers go to the main thread. */
export class Outbox {
  private answers: Answer[] = [];
  private lastPostedAt = -Infinity;
  private lastHadEvents = false;

  constructor(
    private readonly probes: ProbeLog,
    private readonly shared: SharedState,
    private readonly post: (batch: Batch) => void,
  ) {}

  answer(answer: Answer): void {
    this.answers.push(answer);
  }

  /** The monotonic time at which the next batch is due; Infinity if nobody waits for one. */
  get deadline(): number {
    if (this.answers.length > 0) return 0;
    // Until the main thread has read the last events, it cannot say what is in flight.
    const isBusy = !this.probes.isEmpty || this.lastHadEvents || this.shared.awaitsReplies;
    if (isBusy) return this.lastPostedAt + busyPeriod;
    return this.shared.hasStreams ? this.lastPostedAt + quietPeriod : Infinity;
  }

  flush(now: number, watermark: number): void {
    const batch = { events: this.probes.take(), watermark, answers: this.answers };
    this.answers = [];
    this.lastPostedAt = now;
    this.lastHadEvents = batch.events.length > 0;
    this.shared.posted(batch);
    this.probes.isBackedUp = this.shared.unreadBytes > mostUnreadBytes;
    this.post(batch);
  }
}
