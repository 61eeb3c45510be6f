// Makes a fresh clone ready to run: installs what is missing, then builds.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fromRoot } from './files.js';

const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined);

function isInstalled() {
  const { dependencies, devDependencies } = readJson(fromRoot('package.json'));
  const { packages } = readJson(fromRoot('package-lock.json'));
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const folder = `node_modules/${name}`;
    return readJson(fromRoot(folder, 'package.json'))?.version === packages[folder].version;
  });
}

function install() {
  console.log('Installing dependencies. If SQLite must be compiled, this takes about two minutes.');
  // With the headers that came with Node, node-gyp has nothing to download.
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/node_api.h'));
  const env = {
    ...(hasHeaders && { npm_package_config_node_gyp_nodedir: prefix }),
    ...process.env,
  };
  const { status } = spawnSync('npm', ['ci', '--include=dev', '--global=false'], {
    cwd: fromRoot(),
    env,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

// npm also runs this after an install that left the build tools out on purpose.
const { npm_lifecycle_event: event, NODE_ENV } = process.env;
if (!isInstalled()) {
  if (event === 'prepare' && NODE_ENV === 'production') process.exit(0);
  install();
}
for (const step of ['model', 'views', 'addon', 'typescript', 'web']) {
  await import(`./build-${step}.js`);
}
