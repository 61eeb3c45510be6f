// The entry point of a thread that parses one document.
import { parentPort, workerData } from 'node:worker_threads';
import { YangError } from './error.js';
import { parseHere } from './parse/document.js';
import { pack, type ParseJob, type ParseOutcome } from './parse-thread.js';

async function parse(job: ParseJob): Promise<ParseOutcome> {
  try {
    return { batches: pack(await parseHere(job)) };
  } catch (error) {
    if (!(error instanceof YangError)) throw error;
    return { error: { tag: error.tag, message: error.message, line: error.line } };
  }
}

parentPort?.postMessage(await parse(workerData as ParseJob));
