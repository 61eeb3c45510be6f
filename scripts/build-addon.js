// Compiles the addon that binding.gyp describes. This is also the package's install script.
//   TWAMP_AGENT_WERROR=1    makes warnings errors
//   TWAMP_AGENT_SANITIZE=1  builds a second copy with ASan and UBSan, for with-sanitizers.js
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot, writeIfChanged } from './files.js';

const { CC = 'cc', TWAMP_AGENT_WERROR, TWAMP_AGENT_SANITIZE, npm_config_node_gyp } = process.env;
const [target] = JSON.parse(readFileSync(fromRoot('binding.gyp'), 'utf8')).targets;
const folder = fromRoot(TWAMP_AGENT_SANITIZE ? 'build/sanitized' : '', 'build/Release');
const addon = join(folder, `${target.target_name}.node`);
const headers = join(process.execPath, '../../include/node');
const sanitizers = ['-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
const extraFlags = [
  ...(TWAMP_AGENT_WERROR ? ['-Werror'] : []),
  ...(TWAMP_AGENT_SANITIZE ? sanitizers : []),
];

function succeeds([program, ...args], options) {
  return spawnSync(program, args, { cwd: fromRoot(), stdio: 'inherit', ...options }).status === 0;
}

function fingerprint() {
  const sources = fromRoot('src/socket/native');
  const hash = createHash('sha256').update(JSON.stringify([target, CC, process.arch, extraFlags]));
  for (const name of readdirSync(sources)) hash.update(readFileSync(join(sources, name)));
  return hash.digest('hex');
}

/** Needs only a compiler. The file appears in one step, so several builds may run at once. */
function compile() {
  const draft = `${addon}.${process.pid}.tmp`;
  const defines = target.defines.map((define) => `-D${define}`);
  const flags = [...defines, ...target.cflags, ...extraFlags, '-isystem', headers];
  mkdirSync(folder, { recursive: true });
  if (!succeeds([...CC.split(' '), ...flags, '-shared', '-fPIC', ...target.sources, '-o', draft])) {
    return false;
  }
  renameSync(draft, addon);
  return true;
}

/** For a Node that was installed without its headers, which node-gyp downloads. */
function compileWithGyp() {
  const gyp = npm_config_node_gyp ? [process.execPath, npm_config_node_gyp] : ['node-gyp'];
  const env = { ...process.env, CFLAGS: extraFlags.join(' ') };
  return succeeds([...gyp, 'configure', 'build'], { env });
}

/** Returns why the addon cannot be had, if it cannot. */
function build() {
  if (process.platform !== 'linux') return 'it needs Linux';
  const record = join(folder, 'fingerprint');
  const wanted = fingerprint();
  if (existsSync(addon) && existsSync(record) && readFileSync(record, 'utf8') === wanted) return;
  if (!succeeds([...CC.split(' '), '--version'], { stdio: 'ignore' })) {
    return `there is no C compiler (${CC})`;
  }
  if (!existsSync(join(headers, 'node_api.h'))) {
    if (!compileWithGyp()) return `Node's headers are not in ${headers}, and node-gyp failed`;
  } else if (!compile()) {
    // In a checkout this is a mistake to mend; an installed package can still serve.
    if (existsSync(fromRoot('tsconfig.json'))) process.exit(1);
    return 'it did not compile';
  }
  writeIfChanged(record, wanted);
}

const obstacle = build();
if (obstacle) {
  console.warn(
    `twamp-agent: the native addon was not built, because ${obstacle}.\n` +
      'The agent will use node:dgram, without kernel timestamps, TTL, DSCP or ICMP.',
  );
  if (extraFlags.length > 0) process.exit(1);
}
