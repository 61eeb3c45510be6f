import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { statusTable } from '../../src/cli/status/table.js';
import { freePort, startAgent } from '../support/agent.js';
import { run, twampAgent } from '../support/processes.js';
import { scratchFile } from '../support/scratch.js';
import { markup, startShowcase } from '../support/showcase.js';

const status = (args: string[], options?) => run([...twampAgent, 'status', ...args], options);

describe('twamp-agent status', () => {
  it('prints a table with the worst first and its reason, or the same as JSON', async () => {
    const agent = await startShowcase();
    await expect
      .poll(async () => (await status([agent.url])).stdout)
      .toMatch(/\n1 down, 4 healthy, 1 idle\n$/);
    const [heading, , columns, worst, next] = (await status([agent.url])).stdout.split('\n');
    expect(heading).toMatch(/^probe-1 · twamp-agent \d/);
    expect(columns).toMatch(/^STATUS +SESSION +PROTOCOL +PEER +LOSS/);
    expect(worst).toMatch(/^no replies +silent +stamp +127\.0\.0\.1 +.*replies/);
    expect(next).toMatch(/^running +<img .* 0% .*\d [µm]s/);

    const { sessions } = JSON.parse(
      (await status(['--json'], { env: { TWAMP_AGENT_URL: agent.url } })).stdout,
    );
    expect(sessions[0]).toMatchObject({ name: markup, status: 'running', figures: { loss: 0 } });
    expect(sessions[1]).toMatchObject({ name: 'full', protocol: 'twamp', peer: '127.0.0.1' });
  });

  it('shows each session of every kind once, though two kinds share the probe list', async () => {
    const off = { enabled: false };
    const dns = { 'query-name': 'a.test' };
    const kinds = {
      light: { session: [{ name: 'a', reflector: '127.0.0.1', ...off }] },
      owamp: { session: [{ name: 'b', server: '127.0.0.2', ...off }] },
      probe: [
        { name: 'c', target: '127.0.0.3', icmp: {}, ...off },
        { name: 'd', target: '127.0.0.4', dns, ...off },
      ],
      mesh: [{ name: 'e', peer: ['127.0.0.5'], ...off }],
    };
    const { url } = await startAgent({ config: { 'twamp-agent:agent': kinds } });
    const rows = async () => JSON.parse((await status([url, '--json'])).stdout).sessions;
    await expect.poll(rows).toMatchObject([
      { name: 'a', protocol: 'twamp-light', peer: '127.0.0.1', status: 'stopped' },
      { name: 'b', protocol: 'owamp', peer: '127.0.0.2', status: 'stopped' },
      { name: 'c', protocol: 'icmp', peer: '127.0.0.3', status: 'stopped' },
      { name: 'd', protocol: 'dns', peer: '127.0.0.4', status: 'stopped' },
      { name: 'e', protocol: 'stamp', peer: '127.0.0.5', member: '127.0.0.5' },
    ]);
    for (const row of await rows()) expect(row).not.toHaveProperty('display');
  });

  it('names a reflector that cannot bind its port', async () => {
    const reflector = [{ name: 'lost', 'listen-ip': '192.0.2.1', 'udp-port': await freePort() }];
    const agent = await startAgent({ config: { 'twamp-agent:agent': { light: { reflector } } } });
    await expect
      .poll(async () => (await status([agent.url])).stdout)
      .toMatch(/\nReflector lost: .+\nNo session is configured/);
  });

  it('logs in with a token or a password, and says when it must', async () => {
    const token = 'a-long-and-random-token-for-this-test';
    const users = scratchFile(
      'users',
      `ann:read-only:$sha256$${createHash('sha256').update(token).digest('hex')}\n`,
    );
    const { url } = await startAgent({ args: ['--users', users] });
    expect((await status([url, '--token-file', scratchFile('token', `${token}\n`)])).code).toBe(0);
    expect((await status([url, '--user', 'ann'], { input: token })).code).toBe(0);
    expect(await status([url])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--token-file'),
    });
  });

  it.each([
    [['ftp://127.0.0.1'], 2, 'is not a URL'],
    [['127.0.0.1:1', '--token-file', '/no/such/file'], 2, 'cannot read /no/such/file'],
    [['127.0.0.1:1', '--tls-cert', 'alone.pem'], 2, 'go together'],
  ])('refuses %j', async (args, code, cause) => {
    expect(await status(args)).toMatchObject({ code, stderr: expect.stringContaining(cause) });
  });

  it('fails with the cause where no agent is, or only its metrics port', async () => {
    const nowhere = await status([`127.0.0.1:${await freePort()}`]);
    expect(nowhere).toMatchObject({ code: 1, stderr: expect.stringContaining('nothing listens') });
    const { metricsUrl } = await startAgent({ args: ['--metrics-listen', '127.0.0.1:0'] });
    expect(await status([metricsUrl])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--listen'),
    });
  });

  it('asks for less of an agent that does not know the newer leaves', async () => {
    const results = { status: 'no-replies', total: { 'unavailable-time': '125' } };
    const agent = { light: { session: [{ name: 'a', reflector: '::1', results }] } };
    const server = createServer(({ url }, response) => {
      const status = /egress|unmeasured|discarded/.test(url) ? 400 : 200;
      response.writeHead(status, { 'content-type': 'application/yang-data+json' });
      response.end(JSON.stringify({ 'twamp-agent:agent': agent }));
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { stdout } = await status([`127.0.0.1:${server.address().port}`]);
    expect(stdout).toMatch(/\nno replies +a .*unavailable for 2 min 5 s since the run began/);
  });

  it("keeps a name's control characters from the terminal", () => {
    const session = {
      name: 'a\u009b2J\nb\u202e',
      protocol: 'stamp',
      peer: '::1',
      status: 'pending',
      crossed: [],
      figures: {},
    };
    expect(statusTable({ system: {}, sessions: [session], problems: [] }, false)).toContain(
      'a\\u009b2J\\u000ab\\u202e',
    );
  });
});
