import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

/** A packet thread then has three times the weight of any other. */
const niceness = 5;
const nicest = 19;

/**
 * Runs `startPacketThreads`, and has the threads that were there before give way to them: on a core
 * that they share, a scrape can wait and a probe cannot. Only Linux has priorities by thread.
 */
export async function favouring<T>(startPacketThreads: () => Promise<T>): Promise<T> {
  const others = threadIds();
  const started = await startPacketThreads();
  others.forEach(lower);
  return started;
}

function threadIds(): number[] {
  try {
    return readdirSync('/proc/self/task').map(Number);
  } catch {
    return [];
  }
}

function lower(thread: number): void {
  try {
    setPriority(thread, Math.min(getPriority(thread) + niceness, nicest));
  } catch {
    // The thread has ended, or a sandbox forbids it. The agent works all the same.
  }
}
