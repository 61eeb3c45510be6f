// Preloaded into an agent: SIGUSR2 has it write a heap snapshot of each thread to SOAK_HEAPS.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeHeapSnapshot } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

const workers = [];
const pathOf = (name) => join(process.env.SOAK_HEAPS, name);

async function dump() {
  writeHeapSnapshot(pathOf('main.heapsnapshot'));
  for (const [index, worker] of workers.entries()) {
    await writeFile(pathOf(`engine-${index}.heapsnapshot`), await worker.getHeapSnapshot());
  }
  await writeFile(pathOf('done'), '');
}

if (isMainThread) process.on('worker', (worker) => workers.push(worker)).on('SIGUSR2', dump);
