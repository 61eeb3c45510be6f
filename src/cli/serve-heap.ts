import { setFlagsFromString } from 'node:v8';

/**
 * V8 sizes its heap for the whole host: a nursery of 32 MB, and an old space that may grow to four
 * times what lives in it. An agent is one of many on its node. Call this before loading the rest.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}
