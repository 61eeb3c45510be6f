// Runs a command with the addon built under AddressSanitizer and UBSan:
//   node scripts/with-sanitizers.js npm run test:system
import { execFileSync, spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { fromRoot, writeIfChanged } from './files.js';

process.env.TWAMP_AGENT_SANITIZE = '1';
await import('./build-addon.js');

// The sanitizers' runtime must be loaded ahead of Node, but other programs hang under it. So a
// wrapper stands in for `node` and process.execPath, and Node's children do not inherit it.
const wrapper = fromRoot('build/sanitized/bin/node');
const hook = fromRoot('build/sanitized/hook.cjs');
const runtime = execFileSync(process.env.CC ?? 'cc', ['-print-file-name=libasan.so']).toString();
writeIfChanged(
  hook,
  `delete process.env.LD_PRELOAD;\nprocess.execPath = ${JSON.stringify(wrapper)};\n`,
);
writeIfChanged(
  wrapper,
  `#!/bin/sh\nLD_PRELOAD="${runtime.trim()} $LD_PRELOAD" exec '${process.execPath}' --require '${hook}' "$@"\n`,
  0o755,
);

const env = {
  ...process.env,
  PATH: [dirname(wrapper), process.env.PATH].join(delimiter),
  // node-gyp-build looks here in place of the package's root.
  TWAMP_AGENT_PREBUILD: fromRoot('build/sanitized'),
  // Node itself leaves memory behind on exit.
  ASAN_OPTIONS: 'detect_leaks=0',
  UBSAN_OPTIONS: 'print_stacktrace=1',
};
const [program, ...args] = process.argv.slice(2);
process.exit(spawnSync(program, args, { stdio: 'inherit', env }).status ?? 1);
