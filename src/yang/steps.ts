import { setImmediate } from 'node:timers/promises';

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
