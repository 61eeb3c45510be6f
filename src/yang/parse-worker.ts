// The entry point of a thread that parses one document.
import { parentPort, workerData } from 'node:worker_threads';
import { YangError } from './common/error.js';
import { packElements, parseOnThisThread } from './parse-document.js';
import type { ParseJob, ParseOutcome } from './parse-document.js';

async function parse(job: ParseJob): Promise<ParseOutcome> {
  try {
    return { batches: packElements(await parseOnThisThread(job)) };
  } catch (error) {
    if (!(error instanceof YangError)) throw error;
    return { error: { tag: error.tag, message: error.message, line: error.line } };
  }
}

parentPort?.postMessage(await parse(workerData as ParseJob));
