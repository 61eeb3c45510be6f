// These install the last commit, not the work tree, as a newcomer would.
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { freePort } from '../support/agent.js';
import { start, succeed } from '../support/processes.js';
import { lacks } from '../support/tools.js';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const nobody = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
const minutes = 60_000;

describe.skipIf(lacks('git', 'cc'))('a user without root', { timeout: 10 * minutes }, () => {
  const home = mkdtempSync(join(tmpdir(), 'twamp-user-'));
  afterAll(() => rmSync(home, { recursive: true, force: true }));
  if (nobody.uid) chownSync(home, nobody.uid, nobody.gid);
  const inherited = Object.keys(process.env).filter((name) => /^(npm_|NODE_ENV$)/.test(name));
  const env = { ...Object.fromEntries(inherited.map((name) => [name, undefined])), HOME: home };
  const as = (cwd = home, more = {}) => ({ ...nobody, cwd, env: { ...env, ...more } });
  const clone = join(home, 'twamp-agent');
  /** Where node-gyp may not download headers, an installer has to be told of Node's own. */
  const headers = { npm_package_config_node_gyp_nodedir: dirname(dirname(process.execPath)) };

  async function expectKernelTimestamps(restconf: string) {
    const results = `${restconf}/data/ietf-twamp:twamp/session-sender/test-session=loopback-twamp/twamp-agent:results`;
    await expect
      .poll(async () => (await (await fetch(results)).json())['twamp-agent:results'])
      .toMatchObject({ status: 'running', total: { 'timestamp-source': 'kernel' } });
  }

  async function expectMeasuring(command: string[], cwd: string, more = {}) {
    const port = await freePort();
    const agent = start(command, as(cwd, { ...more, TWAMP_AGENT_LISTEN: `127.0.0.1:${port}` }));
    await agent.prints(new RegExp(`http://127.0.0.1:${port}/restconf`));
    await expectKernelTimestamps(`http://127.0.0.1:${port}/restconf`);
    expect((await fetch(`http://127.0.0.1:${port}/`)).status).toBe(200);
    expect((await agent.stop()).code).toBe(0);
  }

  const serveExample = (prefix: string) => [
    join(prefix, 'bin/twamp-agent'),
    ...['serve', '--config', join(prefix, 'lib/node_modules/twamp-agent/examples/loopback.json')],
    ...['--state-dir', join(prefix, 'state')],
  ];

  test('gets a measuring agent from a fresh clone with `npm start` alone', async () => {
    const bundle = join(home, 'twamp-agent.bundle');
    await succeed(['git', 'bundle', 'create', bundle, 'HEAD'], { cwd: checkout });
    await succeed(['git', 'clone', bundle, clone], as());
    await expectMeasuring(['npm', 'start'], clone);
    expect(await succeed(['git', 'status', '--porcelain'], as(clone))).toBe('');
  });

  test('installs it from a git URL', async () => {
    const project = join(home, 'project');
    await succeed(['mkdir', project], as());
    await succeed(
      ['npm', 'install', '--prefix', project, `git+file://${clone}`],
      as(project, headers),
    );
    const example = 'node_modules/twamp-agent/examples/loopback.json';
    await expectMeasuring(['node_modules/.bin/twamp-agent', 'serve', '--config', example], project);
  });

  test('installs what `npm pack` makes, and runs it on Node 24', async () => {
    await succeed(['npm', 'install', '--prefix', join(home, 'node'), 'node@24'], as());
    const node24 = join(home, `node/node_modules/node/node_modules/node-linux-${process.arch}`);
    const onNode24 = {
      PATH: `${node24}/bin:${process.env.PATH}`,
      npm_package_config_node_gyp_nodedir: node24,
    };
    expect(await succeed(['node', '--version'], as(home, onNode24))).toMatch(/^v24\./);

    const tarball = (await succeed(['npm', 'pack', '--silent'], as(clone)))
      .trim()
      .split('\n')
      .at(-1);
    const prefix = join(home, 'global');
    await succeed(
      ['npm', 'install', '--global', '--prefix', prefix, join(clone, tarball)],
      as(home, onNode24),
    );
    await expectMeasuring(serveExample(prefix), home, onNode24);
  });
});
