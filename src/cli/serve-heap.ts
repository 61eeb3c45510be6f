import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** About 1,500 sessions. With more, one batch of packets overflows the smallest nursery. */
const largeHeapBytes = 50e6;
const checkMs = 2000;

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times what lives in it. An agent is one of many on its node. Call this before loading the rest.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=30');
  sizeNursery();
  setInterval(sizeNursery, checkMs).unref();
  // V8 puts the growth factor back to 2 whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', sizeNursery));
}

function sizeNursery(): void {
  const isLarge = getHeapStatistics().used_heap_size > largeHeapBytes;
  setFlagsFromString(`--semi-space-growth-factor=${isLarge ? 2 : 1}`);
}
