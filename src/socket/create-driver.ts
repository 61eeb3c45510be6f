import { parentPort, workerData } from 'node:worker_threads';
import { addon } from './addon.js';
import { DgramDriver } from './dgram-driver.js';
import type { Driver } from './driver.js';
import { NativeDriver } from './native-driver.js';
import type { ThreadData } from './thread.js';

/** The driver of the calling thread, which a `PacketThread` must have started. */
export function createDriver(): Driver {
  if (!parentPort) throw new Error('a driver runs only on a packet thread');
  const { stopFlag, doorbell } = workerData as ThreadData;
  if (doorbell === undefined) return new DgramDriver(parentPort, stopFlag);
  if (!addon) throw new Error('the packet thread cannot load the native addon');
  return new NativeDriver(addon, parentPort, stopFlag, doorbell);
}
