import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The absolute path of something in the package. */
export const fromRoot = (...parts) => join(fileURLToPath(new URL('..', import.meta.url)), ...parts);

/** Replaces a file in one step, and only if it differs, so a running agent never reads half. */
export function writeIfChanged(path, content, mode = 0o644) {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) return;
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, content, { mode });
  renameSync(draft, path);
}
