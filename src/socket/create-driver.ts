import { parentPort, workerData } from 'node:worker_threads';
import { DgramDriver } from './dgram-driver.js';
import type { Driver } from './driver.js';
import type { ThreadData } from './thread.js';

/** The driver of the calling thread, which a `PacketThread` must have started. */
export function createDriver(): Driver {
  if (!parentPort) throw new Error('a driver runs only on a packet thread');
  const { stopFlag } = workerData as ThreadData;
  return new DgramDriver(parentPort, stopFlag);
}
