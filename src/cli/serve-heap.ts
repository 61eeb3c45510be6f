import { setFlagsFromString } from 'node:v8';

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times what lives in it. An agent is one of many on its node. Call this before loading the rest.
 */
export function keepHeapSmall(): void {
  holdNursery();
  setFlagsFromString('--heap-growing-percent=30');
  // V8 puts the growth factor back to 2 whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', holdNursery));
}

const holdNursery = (): void => setFlagsFromString('--semi-space-growth-factor=1');
