import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fromRoot } from '../../scripts/files.js';
import { scratchFolder } from '../frame/processes.js';

const compiled = new Map();

/** The path of one of the C programs in bare/, which is compiled when first asked for. */
export function bare(name) {
  if (!compiled.has(name)) {
    const program = join(scratchFolder(), name);
    const source = fromRoot('bench/packets/bare', `${name}.c`);
    execFileSync('cc', ['-O2', '-Wall', '-Wextra', '-D_GNU_SOURCE', '-o', program, source]);
    compiled.set(name, program);
  }
  return compiled.get(name);
}
