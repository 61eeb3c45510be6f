// How the sessions of one ctrl-connection try again together, so that they can share a connection.
import { Backoff } from '../../common/backoff.js';
import type { AnySender } from '../../session/loop/session-loop.js';

const silenceMs = 60_000;

/**
 * Finds senders that have had no reply for a whole minute. A server may have dropped such a session
 * without a word, as REFWAIT does. All senders are checked at the same moment.
 */
export class SilenceWatch {
  private readonly watched = new Map<AnySender, { received?: number; onSilence: () => void }>();
  private timer?: NodeJS.Timeout;

  watch(sender: AnySender, onSilence: () => void): void {
    this.watched.set(sender, { received: undefined, onSilence });
    this.timer ??= setInterval(() => this.check(), silenceMs);
  }

  forget(sender: AnySender): void {
    this.watched.delete(sender);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private check(): void {
    for (const [{ counters }, entry] of this.watched) {
      if (entry.received === counters.receivedPackets) entry.onSilence();
      entry.received = counters.receivedPackets;
    }
  }
}

/** One backoff for many sessions, which all wake at the same moment. */
export class SharedBackoff {
  private readonly backoff = new Backoff();
  private readonly waiting = new Set<() => void>();
  private timer?: NodeJS.Timeout;

  /** Resolves at the next try, or on an abort. */
  wait(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    this.timer ??= setTimeout(() => this.release(), this.backoff.nextMs());
    return new Promise((resolve) => {
      const wake = (): void => {
        signal.removeEventListener('abort', wake);
        this.waiting.delete(wake);
        if (this.waiting.size === 0) this.cancelTimer();
        resolve();
      };
      signal.addEventListener('abort', wake);
      this.waiting.add(wake);
    });
  }

  /** Makes the next wait a short one again. */
  reset(): void {
    this.backoff.reset();
  }

  /** Ends the present wait now. */
  release(): void {
    for (const wake of this.waiting) wake();
  }

  private cancelTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
