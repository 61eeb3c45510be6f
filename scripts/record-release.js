// Builds a commit and writes what it offers to test/releases/records. See CONTRIBUTING.md.
import { startVitest } from 'vitest/node';
import { fromRoot } from './files.js';

const [commit, ...surplus] = process.argv.slice(2);
if (!commit || surplus.length > 0) {
  console.error('Usage: npm run record-release -- COMMIT');
  process.exit(2);
}

await startVitest('test', [], {
  root: fromRoot(),
  config: false,
  watch: false,
  include: ['test/releases/record.ts'],
  env: { RELEASE: commit },
  testTimeout: 900_000,
});
