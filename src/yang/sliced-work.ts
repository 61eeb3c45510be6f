import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';

/**
 * A stream that makes one chunk in each turn of the event loop, and only as fast as it is read. An
 * empty chunk is just a pause. Unlike `Readable.from`, it keeps no chunk until the next turn, by
 * which a busy agent would have moved it to the heap that is dear to collect.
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

/** Work that is long for a long list, and can be put down after each entry. */
export type Steps<Result = void> = Generator<void, Result, void>;

const sliceMs = 10;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Gives the event loop a turn now and then, so that health checks and results need not wait. */
export async function inTurns<Result>(steps: Steps<Result>): Promise<Result> {
  for (let sliceEnd = performance.now() + sliceMs; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < sliceEnd) continue;
    await setImmediate();
    sliceEnd = performance.now() + sliceMs;
  }
}
