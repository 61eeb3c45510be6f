import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';

const largeNurseryBytes = 8e6;
/** The growth allowed between collections, within 10% to 30% of the heap in use. */
const slackBytes = 25e6;

/** The heap in use from which the nursery may grow. */
let largeHeapBytes = Infinity;

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times its live objects. An agent shares its node, so it asks for less. Call this before loading
 * the agent.
 */
export function keepHeapSmall(): void {
  // A parallel scavenge would make a packet thread wait for V8's lower-priority helper threads.
  setFlagsFromString('--no-parallel-scavenge');
  watchHeap();
  // V8 puts the growth factor back to 2 whenever a thread starts.
  process.on('worker', (worker) => worker.once('online', sizeHeap));
}

/**
 * In a large heap, too many objects outlive the smallest nursery. The size is passed in, because
 * this file must load before the engine that defines it.
 */
export function allowLargeNurseryFrom(heapBytes: number): void {
  largeHeapBytes = heapBytes;
}

/** The nursery's limit cannot be set once Node runs, so its growth is watched and then stopped. */
function watchHeap(): void {
  const isGrowing = sizeHeap();
  setTimeout(watchHeap, isGrowing ? 50 : 2000).unref();
}

/** Sets V8's growth flags for the heap now in use. Returns whether the nursery may grow. */
function sizeHeap(): boolean {
  const usedBytes = getHeapStatistics().used_heap_size;
  const mayGrow = usedBytes > largeHeapBytes && nurseryBytes() < largeNurseryBytes;
  const percent = Math.min(Math.max(Math.round((100 * slackBytes) / usedBytes), 10), 30);
  setFlagsFromString(`--heap-growing-percent=${percent}`);
  setFlagsFromString(`--semi-space-growth-factor=${mayGrow ? 2 : 1}`);
  return mayGrow;
}

const nurseryBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name: name }) => name === 'new_space')?.space_size ?? 0;
