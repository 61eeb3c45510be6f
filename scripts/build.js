import { existsSync } from 'node:fs';
import { fromRoot } from './files.js';

for (const step of ['model', 'addon', 'typescript', 'web']) {
  if (existsSync(fromRoot('scripts', `build-${step}.js`))) await import(`./build-${step}.js`);
}
