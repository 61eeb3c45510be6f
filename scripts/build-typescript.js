// Strips the types from src/ into dist/, file for file. `npm run lint` checks them.
import { readdirSync } from 'node:fs';
import { build } from 'esbuild';
import { fromRoot, writeIfChanged } from './files.js';

const sources = readdirSync(fromRoot('src'), { recursive: true })
  .filter((name) => /(?<!\.d)\.(ts|js)$/.test(name) && !name.startsWith('web/page'))
  .map((name) => fromRoot('src', name));

const { outputFiles } = await build({
  entryPoints: sources,
  outbase: fromRoot('src'),
  outdir: fromRoot('dist'),
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  write: false,
});
for (const { path, text } of outputFiles) {
  writeIfChanged(path, text, text.startsWith('#!') ? 0o755 : 0o644);
}
