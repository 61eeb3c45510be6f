import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { succeed } from './processes.js';

const cache = join(tmpdir(), `twamp-test-cache-${process.getuid?.()}`);

/** The folder of an npm package that is too large to be a dependency, kept between runs. */
export async function download(spec: string, prepare?: (folder: string) => Promise<unknown>) {
  const kept = join(cache, spec.replace('/', '+'));
  if (existsSync(kept)) return kept;
  mkdirSync(cache, { recursive: true, mode: 0o700 });
  const cwd = mkdtempSync(join(cache, 'draft-'));
  try {
    const archive = await succeed(['npm', 'pack', '--silent', spec], { cwd });
    await succeed(['tar', 'xzf', archive.trim()], { cwd });
    await prepare?.(join(cwd, 'package'));
    // Another test file may have got there first.
    if (!existsSync(kept)) renameSync(join(cwd, 'package'), kept);
    return kept;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
