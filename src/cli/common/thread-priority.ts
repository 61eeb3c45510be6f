// On a shared core a scrape can wait and a test packet cannot. Raising a thread's priority needs
// privilege, so the other threads are lowered instead. Only Linux has priorities by thread.
import { readdirSync } from 'node:fs';
import { availableParallelism, getPriority, setPriority } from 'node:os';

const maxNiceness = 19;

/** On one core, V8's four helper threads together should weigh no more than the main thread. */
const v8HelperNiceness = availableParallelism() === 1 ? 7 : 0;

/**
 * Runs `startPacketThreads`, then lowers the priority of every thread that existed before.
 * Each 5 of `niceness` triples a packet thread's scheduling weight against any other thread's.
 */
export async function prioritisePacketThreads<T>(
  startPacketThreads: () => Promise<T>,
  niceness = 5,
): Promise<T> {
  const otherThreads = threadIds();
  const started = await startPacketThreads();
  for (const thread of otherThreads) {
    lowerPriority(thread, thread === process.pid ? niceness : niceness + v8HelperNiceness);
  }
  return started;
}

function threadIds(): number[] {
  try {
    return readdirSync('/proc/self/task').map(Number);
  } catch {
    return [];
  }
}

function lowerPriority(thread: number, niceness: number): void {
  try {
    setPriority(thread, Math.min(getPriority(thread) + niceness, maxNiceness));
  } catch {
    // The thread has ended, or a sandbox forbids the call. The agent works without it.
  }
}
