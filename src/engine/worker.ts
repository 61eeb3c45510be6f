// The entry point of a packet thread.
import { parentPort, workerData } from 'node:worker_threads';
import { createDriver, type ThreadData } from '../socket/index.js';
import { Loop } from './loop.js';
import { SharedState } from './messages.js';

const shared = new SharedState((workerData as ThreadData<SharedArrayBuffer>).data);
const driver = createDriver();

driver.run(new Loop(driver, shared, (batch) => parentPort?.postMessage(batch)));
