import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFile, scratchFolder } from './scratch.js';

let library: string | undefined;

function compile() {
  const path = join(scratchFolder(), 'stepping-clock.so');
  const source = fileURLToPath(new URL('stepping-clock.c', import.meta.url));
  execFileSync('cc', [
    '-O2',
    '-Wall',
    '-Wextra',
    '-Werror',
    '-shared',
    '-fPIC',
    '-o',
    path,
    source,
  ]);
  return path;
}

/** A wall clock for the one process that is started with `env`. */
export function steppingClock() {
  const file = scratchFile('step', new Uint8Array(24));
  let offset = 0;
  return {
    env: { LD_PRELOAD: (library ??= compile()), STEPPING_CLOCK: file },
    /** Puts it so many whole seconds ahead of the true time, in a moment. */
    set(seconds: number) {
      const step = BigInt64Array.from([Date.now() + 50, offset, seconds], BigInt);
      writeFileSync(file, step, { flag: 'r+' });
      offset = seconds;
    },
  };
}
