import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** About 2,000 sessions. With more, one batch of packets overflows the smallest nursery. */
const largeHeapBytes = 50e6;
const checkMs = 2000;

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times what lives in it. An agent is one of many on its node. Call this before loading the rest.
 */
export function keepHeapSmall(): void {
  // A packet thread would wait for helper threads, which run at a lower priority.
  setFlagsFromString('--no-parallel-scavenge');
  sizeHeap();
  setInterval(sizeHeap, checkMs).unref();
  // V8 puts the growth factor back to 2 whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', sizeHeap));
}

function sizeHeap(): void {
  const isLarge = getHeapStatistics().used_heap_size > largeHeapBytes;
  setFlagsFromString(`--heap-growing-percent=${isLarge ? 15 : 30}`);
  setFlagsFromString(`--semi-space-growth-factor=${isLarge ? 2 : 1}`);
}
