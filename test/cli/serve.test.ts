import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import {
  agentWith,
  light,
  stampReflector,
  stampSession,
  twampSession,
} from '../support/documents.js';
import { freePort, paths, startAgent } from '../support/agent.js';
import { run, start, twampAgent } from '../support/processes.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const serve = (args: string[], env = {}) => run([...twampAgent, 'serve', ...args], { env });

describe('the command line', () => {
  test('prints its version', async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await run([...twampAgent, '--version'])).toMatchObject({
      code: 0,
      stdout: `${version}\n`,
    });
  });

  test('ends quietly when nobody reads its output', async () => {
    const { child, ended } = start([...twampAgent, '--help']);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });

  test("has the documented flags, and names each one's variable in its help", async () => {
    const { code, stdout } = await serve(['--help']);
    const flags = [...stdout.matchAll(/^ {2}--([\w-]+)/gm)].map(([, flag]) => flag);
    expect(code).toBe(0);
    const documented = readFileSync('docs/serve.md', 'utf8').matchAll(/^\| `--([\w-]+)/gm);
    expect(flags).toEqual([...documented].map(([, flag]) => flag));
    expect(stdout.match(/TWAMP_AGENT_\w+/g)).toEqual(
      flags.map((flag) => `TWAMP_AGENT_${flag.toUpperCase().replaceAll('-', '_')}`),
    );
  });

  test.each([
    [['--confi', 'x'], {}, /Did you mean --config/],
    [['--listen', '8080'], {}, /Expected HOST:PORT/],
    [[], { TWAMP_AGENT_DRAIN: 'soon' }, /TWAMP_AGENT_DRAIN.* Expected seconds/],
    [['--tls-cert', 'x'], {}, /--tls-key/],
    [['--listen', '192.0.2.1:0'], { TWAMP_AGENT_INSECURE: 'false' }, /give --insecure/],
    [['--config', 'absent.json'], {}, /absent.json: cannot be read/],
    [
      ['--config', scratchFile('a.json', light(stampSession(1, 'a', { reflector: '' })))],
      {},
      /a.json:1: /,
    ],
    [
      ['--config', scratchFile('b.json', light(stampSession(1, 'b', { 'key-id': 'k' })))],
      {},
      /no key/,
    ],
  ])('refuses %j %j with status 2 and no stack', async (args, env, reason) => {
    const { code, stderr } = await serve(args, env);
    expect(stderr).toMatch(reason);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(code).toBe(2);
  });
});

describe('an agent', () => {
  test('takes its settings from variables, and ignores an empty one', async () => {
    const env = {
      TWAMP_AGENT_NODE_NAME: 'named',
      TWAMP_AGENT_CONFIG: '',
      TWAMP_AGENT_ENGINE_THREADS: '2',
    };
    const agent = await startAgent({ env });
    expect(await agent.get('twamp-agent:agent/system/node-name')).toBe('named');
    expect((await agent.request('GET', '/openapi.yaml')).text).toBe(
      readFileSync('openapi.yaml', 'utf8'),
    );
    expect(agent.logs().filter(({ msg }) => /--state-dir/.test(msg))).toHaveLength(1);
  });

  test("fails in one line when its port or its state directory is another's", async () => {
    const stateDir = scratchFolder();
    const { url } = await startAgent({ stateDir });
    expect(await serve(['--listen', new URL(url).host])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^error: cannot listen on .*: the port is in use; .*--listen\n$/,
      ),
    });
    expect(await serve(['--listen', '127.0.0.1:0', '--state-dir', stateDir])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .* in use by another agent.*\n$/),
    });
  });

  test('logs an edit that changes nothing', async () => {
    const agent = await startAgent();
    const document = agentWith({ limits: { 'max-sessions': 1 } });
    await agent.configure(document);
    await agent.configure(document);
    await expect.poll(() => agent.logs('configuration edited')).toHaveLength(2);
  });

  test('logs every edit, however many, and outlives the reader of its log', async () => {
    const agent = await startAgent();
    const edit = (limit: number) =>
      agent.configure(agentWith({ limits: { 'max-sessions': limit } }));
    for (let limit = 1; limit <= 25; limit++) await edit(limit);
    await expect.poll(() => agent.logs('configuration edited')).toHaveLength(25);
    agent.process.child.stdout.destroy();
    for (const limit of [26, 27]) await edit(limit);
    expect((await agent.stop()).code).toBe(0);
  });
});

describe('on SIGTERM an agent', () => {
  test('sends Stop-Sessions, keeps its last interval and ends with status 0', async () => {
    const [serverPort, stateDir] = [await freePort(), scratchFolder()];
    const { server } = twampSession(serverPort, 'leaving')['ietf-twamp:twamp'];
    await startAgent({ config: { 'ietf-twamp:twamp': { server } } });
    const sent: Buffer[] = [];
    const relay = createServer((client) => {
      client.on('data', (bytes) => sent.push(bytes)).on('error', () => {});
      client.pipe(connect(serverPort, '127.0.0.1').on('error', () => {})).pipe(client);
    }).listen(0, '127.0.0.1');
    await once(relay, 'listening');
    const config = twampSession(relay.address().port, 'leaving');
    delete config['ietf-twamp:twamp'].server;
    const agent = await startAgent({ config, stateDir });
    await agent.reaches(paths.twampSession('leaving'), 'running');

    const before = Buffer.concat(sent).length;
    expect((await agent.stop()).code).toBe(0);
    // Stop-Sessions, or Stop-N-Sessions of RFC 5938.
    await expect.poll(() => Buffer.concat(sent)[before]).toBeOneOf([3, 9]);
    relay.close();

    const again = await startAgent({ stateDir });
    expect((await again.invoke('get-history', { name: 'leaving' })).interval).not.toEqual([]);
  });

  test('with a mesh announces that it is draining and keeps reflecting, until a second signal', async () => {
    const port = await freePort();
    const mesh = { name: 'mesh', peer: ['127.0.0.1'], enabled: false };
    const config = agentWith({ light: { reflector: [stampReflector(port)] }, mesh: [mesh] });
    const agent = await startAgent({ config, args: ['--drain', '600'] });
    const identity = agent.request('GET', '/identity', undefined, { prefer: 'wait=60' });
    await agent.request('GET', '/identity');

    agent.signal('SIGTERM');
    expect((await identity).body.draining).toBe(true);
    expect((await agent.request('GET', '/readyz')).status).toBe(503);
    expect((await agent.request('GET', '/healthz')).status).toBe(200);
    await agent.configure(light(stampSession(port, 'late')));
    await agent.reaches(paths.lightSession('late'), 'running');
    expect((await agent.stop()).code).toBe(1);
  });

  test('with a mesh ends by itself after the drain', async () => {
    const config = agentWith({ mesh: [{ name: 'mesh', peer: ['127.0.0.1'], enabled: false }] });
    const agent = await startAgent({ config, args: ['--drain', '0.2'] });
    expect((await agent.stop()).code).toBe(0);
    expect(agent.logs('stopping')).toMatchObject([{ drainSeconds: 0.2 }]);
  });
});
