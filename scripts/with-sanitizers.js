// Runs a command with the addon built under AddressSanitizer and UBSan:
//   node scripts/with-sanitizers.js npm run test:system
import { execFileSync, spawnSync } from 'node:child_process';
import { fromRoot } from './files.js';

process.env.TWAMP_AGENT_SANITIZE = '1';
await import('./build-addon.js');

const [program, ...args] = process.argv.slice(2);
const runtime = execFileSync(process.env.CC ?? 'cc', ['-print-file-name=libasan.so']);
const env = {
  ...process.env,
  // node-gyp-build looks here in place of the package's root.
  TWAMP_AGENT_PREBUILD: fromRoot('build/sanitized'),
  // Node itself is not instrumented, so the runtime must be loaded ahead of it.
  LD_PRELOAD: runtime.toString().trim(),
  // Every child inherits the runtime, and their leaks and habits are not ours to judge.
  ASAN_OPTIONS: 'detect_leaks=0:alloc_dealloc_mismatch=0:verify_asan_link_order=0',
  UBSAN_OPTIONS: 'print_stacktrace=1',
};
process.exit(spawnSync(program, args, { stdio: 'inherit', env }).status ?? 1);
