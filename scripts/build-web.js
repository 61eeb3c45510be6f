// Bundles the status page, uPlot included, into dist/web/public.
import { build } from 'esbuild';
import { fromRoot, writeIfChanged } from './files.js';

const entries = ['index.html', 'icon.svg', 'main.ts', 'style.css'];

const { outputFiles } = await build({
  entryPoints: entries.map((name) => fromRoot('src/web/page', name)),
  outdir: fromRoot('dist/web/public'),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  write: false,
});
for (const { path, contents } of outputFiles) writeIfChanged(path, contents);
