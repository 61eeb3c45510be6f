import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { beforeAll, describe, expect, test } from 'vitest';
import { freePort, paths, type TestAgent } from '../support/agent.js';
import { agentWith, light, stampSession, startReflecting } from '../support/documents.js';

let agent: TestAgent;
let port: number;
let add: (name: string, more?: object) => Promise<unknown>;
beforeAll(async () => void ({ agent, port, add } = await startReflecting()));

const at = paths.lightSession;
const edit = (name: string, leaves: object) => agent.configure(light({ name, ...leaves }));
const total = async (name: string) => (await agent.results(at(name))).total;
const received = async (name: string) => Number((await total(name))?.['rcv-packets'] ?? 0);

async function run(name: string, more = {}) {
  await add(name, more);
  return (await agent.reaches(at(name), 'running')).total['start-time'];
}

async function keepsFlowing(name: string) {
  const before = await received(name);
  await expect.poll(() => received(name)).toBeGreaterThan(before + 3);
}

describe('an edit', () => {
  test('to one stream restarts it and leaves its neighbour alone', async () => {
    const [edited, neighbour] = await Promise.all([run('edited'), run('neighbour')]);
    await edit('edited', { 'padding-length': 100 });
    await expect.poll(async () => (await total('edited'))['start-time']).not.toBe(edited);
    await agent.delete(at('edited'));
    await keepsFlowing('neighbour');
    expect((await total('neighbour'))['start-time']).toBe(neighbour);
  });

  test('to labels, thresholds and percentiles applies without a restart', async () => {
    const started = await run('dressed');
    await edit('dressed', {
      label: [{ name: 'site', value: 'paris' }],
      thresholds: { delay: { raise: '1.0' } },
      percentile: ['90.0'],
    });
    await keepsFlowing('dressed');
    expect(await total('dressed')).toMatchObject({
      'start-time': started,
      'round-trip': { delay: { percentile: [{ rank: '90.0' }] } },
    });
    expect(await agent.metric('twamp_session_up', { session: 'dressed', site: 'paris' })).toBe(1);
  });

  test('that spells out a default changes nothing', async () => {
    const started = await run('explicit');
    await edit('explicit', { enabled: true, 'test-packet-dscp': 0, 'loss-timeout': '3.0' });
    await keepsFlowing('explicit');
    expect((await total('explicit'))['start-time']).toBe(started);
  });

  test('to enabled acts at once, both ways', async () => {
    await run('switched');
    await edit('switched', { enabled: false });
    expect(await agent.results(at('switched'))).toMatchObject({
      status: 'stopped',
      'last-error': 'enabled is false',
    });
    await edit('switched', { enabled: true });
    await agent.reaches(at('switched'), 'running');
  });

  test('that changes the kind of a probe, either way, leaves one session of its name', async () => {
    const cases = { dns: { 'query-name': 'a.test' }, icmp: {} };
    for (const protocol of ['dns', 'icmp', 'dns']) {
      const probe = {
        name: 'moved',
        target: '127.0.0.1',
        enabled: false,
        [protocol]: cases[protocol],
      };
      await agent.put(paths.probe('moved'), { 'twamp-agent:probe': [probe] });
      await agent.reaches(paths.probe('moved'), 'stopped');
      const series = (await agent.metrics()).filter(
        ({ name, labels }) => name === 'twamp_packets_sent_total' && labels.session === 'moved',
      );
      expect(series.map(({ labels }) => labels.protocol)).toEqual([protocol]);
      await expect(agent.invoke('start-session', { name: 'moved' })).rejects.toThrow(
        'cannot start: enabled is false',
      );
    }
  });

  test('that is refused in part changes nothing', async () => {
    const sessions = [stampSession(port, 'good'), stampSession(port, 'bad', { reflector: 'a b' })];
    const { status, body } = await agent.request('PATCH', '/restconf/data', {
      'ietf-restconf:data': light(...sessions),
    });
    expect(status).toBe(400);
    expect(body['ietf-restconf:errors'].error[0]['error-path']).toMatch(/name='bad'\]\/reflector$/);
    expect((await agent.request('GET', `/restconf/data/${at('good')}`)).status).toBe(404);
  });

  test('after another keeps a fixed sender port with no failure', async () => {
    await run('fixed', { 'sender-udp-port': await freePort() });
    for (const dscp of [1, 2, 3, 4, 5]) await edit('fixed', { 'test-packet-dscp': dscp });
    await agent.reaches(at('fixed'), 'running');
    expect(
      agent.logs('session is down').filter(({ status }) => status === 'failed'),
    ).not.toContainEqual(expect.objectContaining({ session: 'fixed' }));
  });
});

describe('a session', () => {
  test('sends its number of packets and finishes', async () => {
    await add('finite', { 'number-of-packets': 5 });
    const { total } = await agent.reaches(at('finite'), 'finished');
    expect(Number(total['sent-packets']) + Number(total['skipped-packets'])).toBe(5);
    expect(total['rcv-packets']).toBe(total['sent-packets']);
  });

  test('repeats, with no false loss from a reflector that remembers its port', async () => {
    const fixed = { 'sender-udp-port': await freePort(), 'stateful-reflector': true };
    await add('repeated', { 'number-of-packets': 4, repeat: 2, ...fixed });
    const { total } = await agent.reaches(at('repeated'), 'finished');
    expect(Number(total['sent-packets']) + Number(total['skipped-packets'])).toBe(12);
    expect(total['round-trip']['lost-packets']).toBe('0');
  });

  test('stays up between repeats, however long the pause', async () => {
    await add('resting', { 'number-of-packets': 1, repeat: 1, 'repeat-interval': 2 ** 32 - 1 });
    await expect.poll(() => received('resting')).toBe(1);
    await agent.reaches(at('resting'), 'pending');
    expect(await agent.metric('twamp_session_up', { session: 'resting' })).toBe(1);
    expect(await received('resting')).toBe(1);
  });

  test('whose sender port is taken says so, and takes it when it is free', async () => {
    const taken = await freePort();
    const squatter = createSocket('udp4').bind(taken);
    await once(squatter, 'listening');
    await add('crowded', { 'sender-udp-port': taken });
    const results = await agent.reaches(at('crowded'), 'failed');
    expect(results['last-error']).toMatch(new RegExp(`port ${taken}.*: the port is in use`));
    squatter.close();
    await agent.reaches(at('crowded'), 'running');
  });

  test.each([
    ['::1', 'ipv6'],
    ['[::1]', 'ipv6'],
    ['::ffff:127.0.0.1', 'ipv4'],
    ['127.0.0.9', 'ipv4'],
    ['localhost', 'ipv4'],
  ])('reaches %s over %s', async (reflector, family) => {
    await run(reflector, { reflector, 'address-family': family });
    expect(await agent.metric('twamp_session_up', { peer: reflector, family })).toBe(1);
  });

  test('speaks TWAMP Light with a Poisson stream', async () => {
    const plain = { name: 'plain', reflector: '127.0.0.1', 'reflector-udp-port': port };
    await agent.configure(light({ ...plain, lambda: '0.02' }));
    await agent.reaches(at('plain'), 'running');
    expect(await agent.metric('twamp_session_up', { protocol: 'twamp-light' })).toBe(1);
  });

  test('shows what a STAMP reflector says of itself', async () => {
    await run('asking', { stamp: { 'direct-measurement': true, 'timestamp-information': true } });
    const report = await agent.get(`${at('asking')}/stamp/reflector`);
    expect(report['rcv-packets']).toBeGreaterThan(0);
    expect(report['timestamp-method-in']).toBe('software');
  });

  test('reports the registry entries that it names', async () => {
    await add('registered', { 'pm-index': [1, 2], 'number-of-packets': 10 });
    const { total } = await agent.reaches(at('registered'), 'finished');
    expect(total['registered-metric'].map(({ name }) => name.split('_')[0])).toEqual([
      'RTDelay',
      'RTLoss',
    ]);
  });

  test('of DNS queries counts the answers', async () => {
    const server = createSocket('udp4').bind(0, '127.0.0.1');
    const questions = [];
    server.on('message', (query, from) => {
      questions.push(query.subarray(12).toString('latin1'));
      query[2] |= 0x80;
      server.send(query, from.port, from.address);
    });
    await once(server, 'listening');
    const dns = { 'query-name': 'a.test', 'query-type': 'AAAA', 'udp-port': server.address().port };
    const probe = { name: 'dns', target: '127.0.0.1', dns, 'number-of-packets': 3 };
    await agent.configure(agentWith({ probe: [probe] }));
    const { total } = await agent.reaches(paths.probe('dns'), 'finished');
    server.close();
    expect(questions[0]).toBe('\x01a\x04test\x00\x00\x1c\x00\x01');
    expect(Number(total['rcv-packets'])).toBe(questions.length);
  });
});

test('system tells of the agent and its clock, which is logged once', async () => {
  expect(await agent.get('twamp-agent:agent/system')).toMatchObject({
    version: expect.stringMatching(/^\d+\.\d+/),
    'socket-driver': expect.stringMatching(/^(native|dgram)$/),
    clock: { synchronized: expect.any(Boolean) },
  });
  expect(agent.logs().filter(({ msg }) => /clock is/.test(msg))).toHaveLength(1);
});
