import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';

/** About 2,000 sessions. With more, too much outlives the smallest nursery. */
const largeHeapBytes = 50e6;
const largeNurseryBytes = 8e6;
/** A heap may grow by 30% between collections, and a large one by about this much. */
const slackBytes = 25e6;

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times what lives in it. An agent is one of many on its node. Call this before loading the rest.
 */
export function keepHeapSmall(): void {
  // A packet thread would wait for helper threads, which run at a lower priority.
  setFlagsFromString('--no-parallel-scavenge');
  watchHeap();
  // V8 puts the growth factor back to 2 whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', sizeHeap));
}

/** The nursery's limit cannot be set once Node runs, so its growth is watched and then stopped. */
function watchHeap(): void {
  const isGrowing = sizeHeap();
  setTimeout(watchHeap, isGrowing ? 50 : 2000).unref();
}

/** Returns whether the nursery may grow. */
function sizeHeap(): boolean {
  const used = getHeapStatistics().used_heap_size;
  const mayGrow = used > largeHeapBytes && nurseryBytes() < largeNurseryBytes;
  const percent = Math.min(Math.max(Math.round((100 * slackBytes) / used), 10), 30);
  setFlagsFromString(`--heap-growing-percent=${percent}`);
  setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
  return mayGrow;
}

const nurseryBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name: name }) => name === 'new_space')?.space_size ?? 0;
