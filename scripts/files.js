import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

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

/** Node 20 cannot run TypeScript, so a script in it is first bundled into build/. */
export async function importTypeScript(entry, bundleName) {
  const { build } = await import('esbuild');
  const outfile = fromRoot('build', bundleName);
  const { outputFiles } = await build({
    entryPoints: [fromRoot(entry)],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    write: false,
  });
  writeIfChanged(outfile, outputFiles[0].text);
  return import(pathToFileURL(outfile).href);
}
