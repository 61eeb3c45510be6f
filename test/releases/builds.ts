// A build is the root folder of a built source tree: this checkout's, or a release's.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startAgent, type AgentOptions } from '../support/agent.js';
import { succeed } from '../support/processes.js';
import { lacks } from '../support/tools.js';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

const mainOf = (build: string) => join(build, 'dist/cli/main.js');

/** The command line of a build's `twamp-agent`. */
export const commandOf = (build: string, ...args: string[]) => [
  process.execPath,
  mainOf(build),
  ...args,
];

/** `startAgent` for any build: the wrapper puts that build's program in place of the checkout's. */
export function startAgentOf(build: string, options: AgentOptions) {
  const wrapper = ['sh', '-c', 'node=$1; shift 2; exec "$node" "$0" "$@"', mainOf(build)];
  return startAgent({ ...options, wrapper });
}

export const git = async (...args: string[]) =>
  (await succeed(['git', ...args], { cwd: checkout })).trim();

/** For `describe.skipIf`: a developer's clone may be shallow, but in CI a missing commit fails. */
export function lacksCommit(commit: string) {
  if (lacks('git', 'tar', 'cc')) return true;
  const { status } = spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: checkout });
  if (status !== 0 && process.env.CI) {
    throw new Error(`release ${commit} is not in this clone; fetch the whole history`);
  }
  return status !== 0;
}

/** Whether the checkout locks every package that the commit locks, at the same version. */
async function canSharePackages(commit: string) {
  const ours = JSON.parse(fs.readFileSync(join(checkout, 'package-lock.json'), 'utf8')).packages;
  const theirs = JSON.parse(await git('show', `${commit}:package-lock.json`)).packages;
  return Object.keys(theirs).every(
    (path) => path === '' || theirs[path].version === ours[path]?.version,
  );
}

/** A link for each package: through a link to the whole folder, `npm ci` would empty ours. */
function linkPackages(build: string) {
  fs.mkdirSync(join(build, 'node_modules'));
  for (const name of fs.readdirSync(join(checkout, 'node_modules'))) {
    fs.symlinkSync(join(checkout, 'node_modules', name), join(build, 'node_modules', name));
  }
}

/** Builds a commit under build/releases, unless it is there already, and returns its root. */
export async function buildRelease(commit: string) {
  const sharesPackages = await canSharePackages(commit);
  const packages = sharesPackages ? 'shared' : `abi${process.versions.modules}`;
  const build = join(checkout, 'build/releases', `${commit}-${packages}`);
  const finished = join(build, '.built');
  if (fs.existsSync(finished)) return build;

  fs.rmSync(build, { recursive: true, force: true });
  fs.mkdirSync(build, { recursive: true });
  await git('archive', '--output', join(build, 'source.tar'), commit);
  await succeed(['tar', '-xf', 'source.tar'], { cwd: build });
  if (sharesPackages) linkPackages(build);
  // Without linked packages, the release's own build runs `npm ci`. A later compiler may warn of
  // more than the release's did, so warnings are not errors here.
  const env = { TWAMP_AGENT_WERROR: undefined, TWAMP_AGENT_SANITIZE: undefined };
  await succeed(['npm', 'run', 'build'], { cwd: build, env });
  fs.writeFileSync(finished, '');
  return build;
}
