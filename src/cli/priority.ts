import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';

const nicest = 19;

/**
 * Runs `startPacketThreads`, and has the threads that were there before give way to them: on a core
 * that they share, a scrape can wait and a probe cannot. Only Linux has priorities by thread.
 * Each 5 of `niceness` triples a packet thread's weight against any other's.
 */
export async function favouring<T>(startPacketThreads: () => Promise<T>, niceness = 5): Promise<T> {
  const others = threadIds();
  const started = await startPacketThreads();
  for (const thread of others) lower(thread, niceness);
  return started;
}

function threadIds(): number[] {
  try {
    return readdirSync('/proc/self/task').map(Number);
  } catch {
    return [];
  }
}

function lower(thread: number, niceness: number): void {
  try {
    setPriority(thread, Math.min(getPriority(thread) + niceness, nicest));
  } catch {
    // The thread has ended, or a sandbox forbids it. The agent works all the same.
  }
}
