import type { AnySender } from '../session/loop.js';

const windowMs = 60_000;

/**
 * Finds senders that have had no reply for a whole minute. A server may have dropped such a session
 * without a word, as REFWAIT does. They are found together, so that they can return together.
 */
export class SilenceWatch {
  private readonly watched = new Map<AnySender, { received?: number; onSilence: () => void }>();
  private timer?: NodeJS.Timeout;

  watch(sender: AnySender, onSilence: () => void): void {
    this.watched.set(sender, { received: undefined, onSilence });
    this.timer ??= setInterval(() => this.look(), windowMs);
  }

  forget(sender: AnySender): void {
    this.watched.delete(sender);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private look(): void {
    for (const [{ counters }, entry] of this.watched) {
      if (entry.received === counters.receivedPackets) entry.onSilence();
      entry.received = counters.receivedPackets;
    }
  }
}
