// Long work on the main thread, done in slices between which the event loop runs.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Work that grows with a list's length, as a generator that can pause after each entry. */
export type Steps<Result = void> = Generator<void, Result, void>;

const sliceMs = 10;

/** Runs the work without pausing. */
export function atOnce<Result>(work: Steps<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Yields to the event loop after each slice, so that health checks and results need not wait. */
export async function inTurns<Result>(work: Steps<Result>): Promise<Result> {
  for (let sliceEndMs = performance.now() + sliceMs; ;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEndMs) continue;
    await nextTurn();
    sliceEndMs = performance.now() + sliceMs;
  }
}

/**
 * A stream that makes one chunk in each turn of the event loop, and only as fast as it is read. An
 * empty chunk only yields to the event loop. `Readable.from` would hold each chunk until the next
 * turn, by when a busy agent has promoted the chunk to V8's old generation, which is slow to
 * collect.
 */
export function streamInTurns(chunks: Iterator<string | Buffer>): Readable {
  const pushNext = (): void => {
    if (stream.destroyed) return;
    try {
      const next = chunks.next();
      if (next.done) stream.push(null);
      else if (next.value.length > 0) stream.push(next.value);
      else setImmediate(pushNext);
    } catch (error) {
      stream.destroy(error as Error);
    }
  };
  const stream = new Readable({ read: () => void setImmediate(pushNext) });
  return stream;
}
