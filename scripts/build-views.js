// Lists the view.ts of each kind in src/kinds/index.ts, for the status page and `status`. They
// cannot import that list itself, as the kinds' runners need Node.
import { existsSync, readFileSync } from 'node:fs';
import { fromRoot, writeIfChanged } from './files.js';

const list = readFileSync(fromRoot('src/kinds/index.ts'), 'utf8');
const folders = [...list.matchAll(/^\s*import\('\.\/([^/]+)\/index\.js'\)/gm)].map(
  ([, name]) => name,
);

for (const folder of folders) {
  if (existsSync(fromRoot('src/kinds', folder, 'view.ts'))) continue;
  throw new Error(`src/kinds/${folder} has no view.ts: see src/model/kind-view.ts`);
}

const lines = [
  '// Generated from src/kinds/index.ts by scripts/build-views.js.',
  ...folders.map((name, n) => `import { view as view${n} } from '../../kinds/${name}/view.js';`),
  `export const kindViews = [${folders.map((_, n) => `view${n}`).join(', ')}];`,
];
writeIfChanged(fromRoot('src/web/generated/kind-views.ts'), `${lines.join('\n')}\n`);
