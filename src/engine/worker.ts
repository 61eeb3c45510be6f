// The entry point of a packet thread.
import { parentPort, workerData } from 'node:worker_threads';
import { createDriver, type ThreadData } from '../socket/index.js';
import { PacketLoop } from './packet-loop.js';
import { SharedState } from './thread/messages.js';

const shared = new SharedState((workerData as ThreadData<SharedArrayBuffer>).data);
const driver = createDriver();

driver.run(new PacketLoop(driver, shared, (batch) => parentPort?.postMessage(batch)));
