import { beforeAll, describe, expect, test } from 'vitest';
import {
  agentWith,
  light,
  stampSession,
  startReflecting,
  twampSession,
} from '../support/documents.js';
import { freePort, paths, type TestAgent } from '../support/agent.js';
import { run } from '../support/processes.js';
import { lacks } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

describe.skipIf(lacks('yanglint', 'promtool'))('an agent with sessions in every state', () => {
  const awkward = 'a"b\\c\n<d>/é,';
  let agent: TestAgent;
  let port: number;
  beforeAll(async () => void ({ agent, port } = await startReflecting({ config: {} })));

  test('brings each to its status', async () => {
    const brief = { 'measurement-interval': '0.2', 'loss-timeout': '0.2' };
    const rich = {
      'stateful-reflector': true,
      'assume-synchronized': true,
      percentile: ['99.9'],
      label: [{ name: 'note', value: awkward }],
      thresholds: { delay: { raise: '0.0' } },
      stamp: { 'direct-measurement': true, 'timestamp-information': true, 'class-of-service': {} },
    };
    const sessions = {
      running: stampSession(port, awkward, { ...brief, ...rich }),
      finished: stampSession(port, 'finite', { 'pm-index': [1, 2], 'number-of-packets': 5 }),
      'no-replies': stampSession(await freePort(), 'silent', brief),
      stopped: stampSession(port, 'off', { enabled: false }),
      failed: stampSession(port, 'astray', { 'sender-ip': '192.0.2.1' }),
    };
    const dns = { 'query-name': 'a.test', 'udp-port': await freePort() };
    await agent.configure(light(...Object.values(sessions)));
    await agent.configure(twampSession(await freePort(), 'full'));
    await agent.configure(
      agentWith({
        probe: [{ name: 'dns', target: '::1', dns }],
        mesh: [{ name: 'mesh', peer: ['127.0.0.2'], 'reflector-udp-port': port }],
      }),
    );
    for (const [status, { name }] of Object.entries(sessions)) {
      await agent.reaches(paths.lightSession(name), status);
    }
    await agent.reaches(paths.twampSession('full'), 'running');
    await expect
      .poll(() => agent.metric('twamp_thresholds_exceeded', { session: awkward }))
      .toBe(1);
  });

  test('has a state that yanglint accepts', async () => {
    const { body } = await agent.request(
      'GET',
      '/restconf/data?fields=ietf-twamp:twamp;twamp-agent:agent',
    );
    const state = body['ietf-restconf:data'];
    expect(state['twamp-agent:agent'].light.session).toHaveLength(5);
    expect(yanglint('data', state)).toBe('');
  });

  test('has metrics that promtool accepts', async () => {
    const { text } = await agent.request('GET', '/metrics');
    expect(text).toMatch(/^twamp_one_way_delay_seconds\{/m);
    const verdict = await run(['promtool', 'check', 'metrics'], { input: text });
    expect(verdict).toMatchObject({ code: 0, stdout: '', stderr: '' });
  });
});
