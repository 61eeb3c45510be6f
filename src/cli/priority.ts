import { readdirSync } from 'node:fs';
import { availableParallelism, getPriority, setPriority } from 'node:os';
import type { Engine } from '../engine/index.js';

const nicest = 19;

/** With so many sessions, packets may need most of a core. */
const manyTasks = 4000;
const checkMs = 1000;

/** On one core, V8's four helper threads together are to weigh no more than the main thread. */
const helpersNiceness = availableParallelism() === 1 ? 7 : 0;

let others: number[] = [];

/**
 * Runs `startPacketThreads`, and has the threads that were there before give way to them: on a core
 * that they share, a scrape can wait and a probe cannot. Only Linux has priorities by thread.
 * Each 5 of `niceness` triples a packet thread's weight against any other's.
 */
export async function favouring<T>(startPacketThreads: () => Promise<T>, niceness = 5): Promise<T> {
  others = threadIds();
  const started = await startPacketThreads();
  for (const thread of others) {
    lower(thread, thread === process.pid ? niceness : niceness + helpersNiceness);
  }
  return started;
}

/** Once one core must carry thousands of sessions, the packet threads may take three quarters. */
export function favourMoreWhenCrowded(engine: Pick<Engine, 'openTasks'>): void {
  if (availableParallelism() > 1) return;
  const timer = setInterval(() => {
    if (engine.openTasks < manyTasks) return;
    clearInterval(timer);
    for (const thread of threadIds()) if (others.includes(thread)) lower(thread, 3);
  }, checkMs).unref();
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
