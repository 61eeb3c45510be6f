import type { Log } from '../agent/index.js';
import { exitStatus } from './exit.js';

/** Ctrl-C under `npm start` arrives twice: from the terminal, and passed on by npm. */
const echoMs = 250;

/** Resolves on the first SIGTERM or SIGINT. A second one ends the process at once. */
export function untilSignal(log: Log): Promise<NodeJS.Signals> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    function onSignal(signal: NodeJS.Signals): void {
      if (firstAt === undefined) {
        firstAt = performance.now();
        resolve(signal);
      } else if (signal !== 'SIGINT' || performance.now() - firstAt > echoMs) {
        log.warn({ signal }, 'ending at once');
        process.exit(exitStatus.failed);
      }
    }
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  });
}
