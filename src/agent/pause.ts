import { setTimeout } from 'node:timers/promises';

// Node fires a longer timer at once.
const longestTimerMs = 2 ** 31 - 1;

/** Waits for any length of time, even for ever. An abort ends the wait early and is no error. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  for (let left = ms; left > 0 && !signal.aborted; left -= longestTimerMs) {
    await setTimeout(Math.min(left, longestTimerMs), undefined, { signal }).catch(() => {});
  }
}
