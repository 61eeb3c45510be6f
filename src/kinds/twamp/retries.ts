// How the sessions of one ctrl-connection try again together, so that they can share a connection.
import { RetryPace } from '../../session/loop/retry-pace.js';

const checkEveryMs = 1000;
const checksPerMinute = 60;

/** A session that is sending. */
export interface WatchedSession {
  readonly isSilent: boolean;
  /** Called every second. `isNewMinute` is true for all sessions at the same moment. */
  check(isNewMinute: boolean): void;
}

/** Looks at the sessions of one ctrl-connection every second, with one timer for them all. */
export class SilenceWatch {
  private readonly watched = new Set<WatchedSession>();
  private timer?: NodeJS.Timeout;
  private checks = 0;
  private silence?: AbortController;

  /** `onSilence` is called when a session gets no replies. Its signal aborts once all have some. */
  constructor(private readonly onSilence: (signal: AbortSignal) => void) {}

  watch(session: WatchedSession): void {
    this.watched.add(session);
    this.timer ??= setInterval(() => this.check(), checkEveryMs);
  }

  forget(session: WatchedSession): void {
    this.watched.delete(session);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
    this.endSilence();
  }

  private check(): void {
    const isNewMinute = ++this.checks % checksPerMinute === 0;
    let isAnySilent = false;
    for (const session of this.watched) {
      isAnySilent ||= session.isSilent;
      session.check(isNewMinute);
    }
    if (!isAnySilent) this.endSilence();
    else if (!this.silence) this.onSilence((this.silence = new AbortController()).signal);
  }

  private endSilence(): void {
    this.silence?.abort(null);
    this.silence = undefined;
  }
}

/** One backoff for many sessions, which all wake at the same moment. */
export class SharedBackoff {
  private readonly pace = new RetryPace();
  private readonly waiting = new Set<() => void>();
  private timer?: NodeJS.Timeout;

  /** Resolves at the next try, or on an abort. */
  wait(error: unknown, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.resolve();
    this.timer ??= setTimeout(() => this.release(), this.pace.nextMs(error));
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
    this.pace.reset();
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
