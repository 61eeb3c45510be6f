// Strips the types from src/ into dist/. `npm run lint` checks them.
import { readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { fromRoot, writeIfChanged } from './files.js';

/** Where a thread begins. Bundled, these start in two thirds of the time and take less memory. */
const programs = ['cli/main.ts', 'engine/worker.ts', 'yang/parse-worker.ts'];

/** Each file also stands alone, for tests and benchmarks that run outside vitest. */
const modules = readdirSync(fromRoot('src'), { recursive: true }).filter(
  (name) =>
    /(?<!\.d)\.(ts|js)$/.test(name) && !name.startsWith('web/page') && !programs.includes(name),
);

async function compile(names, options) {
  const { outputFiles } = await build({
    entryPoints: names.map((name) => fromRoot('src', name)),
    absWorkingDir: fromRoot(),
    outbase: fromRoot('src'),
    outdir: fromRoot('dist'),
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    write: false,
    ...options,
  });
  return outputFiles;
}

// Two folders deep, like every source file that finds others by `import.meta.url`.
const bundling = {
  bundle: true,
  splitting: true,
  packages: 'external',
  chunkNames: 'chunks/[name]-[hash]',
};
const files = (await Promise.all([compile(modules), compile(programs, bundling)])).flat();

// Chunks sort before the programs that import them, one of which may be starting just now.
for (const { path, text } of files.sort((a, b) => a.path.localeCompare(b.path))) {
  writeIfChanged(path, text, text.startsWith('#!') ? 0o755 : 0o644);
}
for (const name of readdirSync(fromRoot('dist/chunks')).filter((each) => each.endsWith('.js'))) {
  const path = fromRoot('dist/chunks', name);
  if (!files.some((file) => file.path === path)) rmSync(path, { force: true });
}
