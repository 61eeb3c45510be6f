// Preloaded into an agent with --require, which reaches its packet threads too. They hang while
// the folder ENGINE_FAULTS holds a file named `stall`, and throw once it holds one named `die`.
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { isMainThread } = require('node:worker_threads');

const isAskedTo = (fault) => existsSync(join(process.env.ENGINE_FAULTS, fault));
const never = new Int32Array(new SharedArrayBuffer(4));

if (!isMainThread) {
  const { hrtime } = process;
  // Each round of the loop reads the clock.
  process.hrtime = Object.assign((since) => {
    while (isAskedTo('stall')) Atomics.wait(never, 0, 0, 20);
    if (isAskedTo('die')) throw new Error('a planted fault');
    return hrtime(since);
  }, hrtime);
}
