// Part of `npm run lint`: holds src/ to the rules in structure.ts.
import { readdirSync, readFileSync } from 'node:fs';
import { fromRoot, importTypeScript } from './files.js';

const { structureFaults } = await importTypeScript('scripts/structure.ts', 'structure.js');

const paths = readdirSync(fromRoot('src'), { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => `src/${path}`)
  .sort();
const faults = structureFaults(
  new Map(paths.map((path) => [path, readFileSync(fromRoot(path), 'utf8')])),
);

if (faults.length > 0) {
  for (const fault of faults) console.error(`error: ${fault}`);
  process.exitCode = 1;
} else {
  console.log(`No folder cycle and no repeated export in ${paths.length} files.`);
}
