import { once } from 'node:events';
import { createSocket } from 'node:dgram';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort, paths, startAgent } from '../../support/agent.js';
import { from1900To1970 } from '../../support/raw-packets.js';
import {
  clientDocument,
  connectionPath,
  continuous,
  inMode,
  keyChain,
  reaches,
  reflected,
  refusals,
  requestPath,
  runClient,
  runServer,
  twamp,
} from '../../support/twamp.js';

let near, far;
beforeAll(async () => void ([near, far] = await Promise.all([startAgent(), startAgent()])));

const endless = { sender: continuous };
const sender = (name) => near.get(paths.twampSession(name));
const lost = (name) => near.metric('twamp_packets_lost_total', { session: name });
const whole = (count) => ({
  total: { 'sent-packets': count, 'rcv-packets': count, 'round-trip': { 'lost-packets': '0' } },
});

/** On a loaded machine a packet may be skipped, which is not what these tests are about. */
function expectWhole({ total }, due = 10) {
  const sent = String(due - Number(total['skipped-packets']));
  expect({ total }).toMatchObject(whole(sent));
}

describe('a session', () => {
  test.each([
    ['unauthenticated', '127.0.0.1'],
    ['authenticated', '::1'],
    ['encrypted', '::ffff:127.0.0.1'],
    ['unauth-test-encrypt-control', '127.0.0.1'],
    ['unauthenticated reflect-octets', '::1'],
    ['unauthenticated symmetrical-size', '127.0.0.1'],
    ['encrypted reflect-octets symmetrical-size', '127.0.0.1'],
  ])('measures in the mode "%s" to %s', async (mode, address) => {
    const port = await runServer(far, { 'key-chain': keyChain() });
    await runClient(near, port, { address, ...inMode(mode) });
    expectWhole(await reaches(near, 'a', 'finished'));
    const selected = (await near.get(connectionPath))['selected-mode'].split(' ');
    expect(selected.sort()).toEqual([...mode.split(' '), 'individual-session-control'].sort());
  });

  test('shows the same connection and session in the state of both ends', async () => {
    const port = await runServer(far, { 'key-chain': keyChain() });
    const { client, connection } = inMode('authenticated');
    await runClient(near, port, {
      client,
      connection: { ...connection, 'twamp-agent:ptp-timestamps': true },
      sessions: {
        a: { request: { 'test-packet-dscp': 46 }, sender: { ...continuous, lambda: '0.01' } },
      },
    });
    await reaches(near, 'a', 'running');
    const ours = await near.get(connectionPath);
    const [theirs] = (await far.get(`${twamp}/server`))['ctrl-connection'];
    const octets16 = expect.stringMatching(/^.{22}==$/);
    const shared = {
      state: 'active',
      'client-tcp-port': ours['client-tcp-port'],
      'selected-mode': 'authenticated individual-session-control',
      'key-id': 'probe',
      'twamp-agent:ptp-timestamps-selected': true,
    };
    expect(ours).toMatchObject({ ...shared, 'client-iv': octets16, 'repeat-count': '0' });
    expect(ours).not.toHaveProperty('token');
    const serverAge =
      Date.now() / 1000 + from1900To1970 - Number(ours['server-start-time']) / 2 ** 32;
    expect(serverAge).toSatisfy((seconds) => seconds > 0 && seconds < 600);
    expect(theirs).toMatchObject({
      ...shared,
      'client-ip': '127.0.0.1',
      'server-tcp-port': port,
      count: 10,
      salt: octets16,
      challenge: octets16,
      'server-iv': octets16,
    });
    const [request] = ours['test-session-request'];
    const counting = Object.fromEntries(
      ['sent-packets', 'rcv-packets', 'last-sent-seq', 'last-rcv-seq'].map((leaf) => [
        leaf,
        expect.any(Number),
      ]),
    );
    expect(request.state).toBe('accepted');
    expect(await sender('a')).toMatchObject({
      state: 'active',
      'ctrl-connection-name': 'peer',
      ...counting,
    });
    expect(await reflected(far)).toMatchObject([
      {
        sid: request.sid,
        'parent-connection-client-tcp-port': ours['client-tcp-port'],
        'test-packet-dscp': 46,
        ...counting,
      },
    ]);
  });

  test('repeats, and counts its repeats', async () => {
    const sessions = { a: { request: { repeat: 2, 'repeat-interval': 0 } } };
    await runClient(near, await runServer(far, { modes: 'unauthenticated' }), { sessions });
    expectWhole(await reaches(near, 'a', 'finished'), 30);
    expect(await near.get(connectionPath)).toMatchObject({ 'repeat-count': '2', state: 'idle' });
  });

  test('sends nothing before its start-time', async () => {
    const port = await runServer(far);
    const start = Math.ceil(Date.now() / 1000) + 1;
    const request = { 'start-time': String(BigInt(start + from1900To1970) << 32n) };
    await runClient(near, port, { sessions: { a: { request } } });
    const { total } = await reaches(near, 'a', 'finished');
    expect(Date.parse(total['start-time'])).toBeGreaterThanOrEqual(start * 1000 - 5);
  });

  test('is not requested while its start-time is far off, and says so', async () => {
    const start = Date.UTC(2100, 0) / 1000 + from1900To1970 - 2 ** 32;
    const request = { 'start-time': String(BigInt(start) << 32n) };
    await runClient(near, await runServer(far), { sessions: { a: { request } } });
    await expect
      .poll(() => near.results(paths.twampSession('a')))
      .toMatchObject({ status: 'pending', 'last-error': expect.stringContaining('2100-01-01') });
    expect(await reflected(far)).toEqual([]);
  });

  test('waits for its other half, and says which is missing', async () => {
    const port = await runServer(far);
    const { client, 'session-sender': senders } = clientDocument(port)[twamp];
    await near.put(twamp, { [twamp]: { client } });
    for (const path of [connectionPath, requestPath('a')]) {
      expect((await near.get(path))['twamp-agent:last-error']).toMatch(
        /waits for a session-sender/,
      );
    }
    await near.put(twamp, { [twamp]: { 'session-sender': senders } });
    expect((await reaches(near, 'a', 'pending'))['last-error']).toMatch(/test-session-request/);
    await near.patch(twamp, { [twamp]: { client } });
    expectWhole(await reaches(near, 'a', 'finished'));
  });

  test('follows its request to another connection, and leaves the first one up', async () => {
    const port = await runServer(far);
    const document = clientDocument(port, { sessions: { a: endless } });
    const [peer] = document[twamp].client['ctrl-connection'];
    const bare = { ...peer, 'test-session-request': [] };
    const connect = (...entries) => {
      document[twamp].client['ctrl-connection'] = entries;
      return near.put(twamp, document);
    };
    const states = async () =>
      (await near.get(`${twamp}/client/ctrl-connection`)).map((entry) => [
        entry.state,
        entry['twamp-agent:tcp-connections'],
      ]);
    await connect({ ...bare, name: 'other' }, peer);
    await expect.poll(states).toEqual([
      ['idle', 1],
      ['active', 1],
    ]);
    await connect({ ...peer, name: 'other' }, bare);
    await expect.poll(states).toEqual([
      ['active', 1],
      ['idle', 1],
    ]);
    expect((await sender('a'))['ctrl-connection-name']).toBe('other');
  });

  test('takes its stream from the registry, whatever the size of its mode', async () => {
    const request = { 'pm-reg-list': [{ 'pm-index': 1 }] };
    const sessions = { a: { request, sender: { 'periodic-interval': '0.02' } } };
    const port = await runServer(far, { 'key-chain': keyChain() });
    await runClient(near, port, { ...inMode('authenticated'), sessions });
    const { total } = await reaches(near, 'a', 'finished');
    expect(total['registered-metric']).toMatchObject([
      { 'pm-index': 1, value: expect.any(String) },
    ]);
  });

  test('whose port is taken says so, and runs once it is free', async () => {
    const port = await freePort();
    const squatter = createSocket('udp4').bind(port, '127.0.0.1');
    await once(squatter, 'listening');
    const sessions = { a: { request: { 'sender-udp-port': port } }, b: {} };
    await runClient(near, await runServer(far, { modes: 'unauthenticated' }), { sessions });
    expect((await reaches(near, 'a', 'failed'))['last-error']).toMatch(/port is in use/);
    expect((await sender('a')).state).toBe('failure');
    await reaches(near, 'b', 'finished');
    squatter.close();
    expectWhole(await reaches(near, 'a', 'finished'));
  });
});

describe.each([
  { peer: 'with RFC 5938', server: {}, connections: 1 },
  { peer: 'without RFC 5938', server: { modes: 'unauthenticated' }, connections: 2 },
])('against a server $peer', ({ server, connections }) => {
  test('an edit to one session leaves the other alone', async () => {
    await runClient(near, await runServer(far, server), { sessions: { a: endless, b: endless } });
    await Promise.all(['a', 'b'].map((name) => reaches(near, name, 'running')));
    const sid = async (name) => (await near.get(requestPath(name))).sid;
    const [a, sidA, sidB] = [await sender('a'), await sid('a'), await sid('b')];
    const port = (await near.get(connectionPath))['client-tcp-port'];

    await near.put(`${requestPath('b')}/padding-length`, { 'ietf-twamp:padding-length': 200 });
    await expect.poll(() => sid('b')).toSatisfy((now) => now !== undefined && now !== sidB);
    await reaches(near, 'b', 'running');
    expect(await near.get(connectionPath)).toMatchObject({
      'twamp-agent:tcp-connections': connections,
      'client-tcp-port': port,
    });
    await near.delete(paths.twampSession('b'));
    await expect.poll(() => near.metric('twamp_control_connections', { role: 'client' })).toBe(1);
    const label = { name: 'site', value: 'x' };
    await near.post(paths.twampSession('a'), { 'twamp-agent:label': [label] });

    await expect
      .poll(async () => (await sender('a'))['rcv-packets'])
      .toBeGreaterThan(a['sent-packets'] + 20);
    expect(await sid('a')).toBe(sidA);
    expect((await reaches(near, 'a', 'running')).total['start-time']).toBe(
      a['twamp-agent:results'].total['start-time'],
    );
    expect(await lost('a')).toBe(0);
  });

  test('SIGTERM stops the sessions, which then outlive their connection by Timeout', async () => {
    const leaving = await startAgent();
    const sessions = {
      a: { ...endless, request: { timeout: '600' } },
      b: { ...endless, request: { timeout: '0' } },
    };
    await runClient(leaving, await runServer(far, server), { sessions });
    await Promise.all(['a', 'b'].map((name) => reaches(leaving, name, 'running')));
    const { sid } = await leaving.get(requestPath('a'));
    expect((await leaving.stop()).code).toBe(0);
    await expect.poll(() => far.metric('twamp_control_connections', { role: 'server' })).toBe(0);
    await expect.poll(() => reflected(far)).toMatchObject([{ sid }]);
  });

  test('200 sessions come back on one connection after an outage', async () => {
    const slow = { sender: { ...continuous, 'periodic-interval': '0.5' } };
    const sessions = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`s${n}`, slow]));
    const count = (status) => near.metric('twamp_sessions', { status });
    const setAdminState = (state) =>
      far.patch(twamp, { [twamp]: { server: { 'admin-state': state } } });
    await runClient(near, await runServer(far, server), { sessions });
    await expect.poll(() => count('running')).toBe(200);
    await setAdminState(false);
    await expect.poll(() => count('unreachable')).toBe(200);
    await setAdminState(true);
    await expect.poll(() => count('running')).toBe(200);
    expect(await far.metric('twamp_control_connections', { role: 'server' })).toBe(1);
  });
});

describe('each admin-state acts at once, and causes no loss', () => {
  test.each([
    ['client', 'stopped', /admin-state of client/],
    ['session-sender', 'stopped', /admin-state of session-sender/],
    ['server', 'unreachable', /closed the control connection|nothing listens/],
    ['session-reflector', 'failed', /refused the session with Accept 1/],
  ])('%s', async (role, status, why) => {
    const sessions = { a: { ...endless, request: { timeout: '0' } } };
    await runClient(near, await runServer(far), { sessions });
    await reaches(near, 'a', 'running');
    const agent = status === 'stopped' ? near : far;
    await agent.patch(twamp, { [twamp]: { [role]: { 'admin-state': false } } });
    expect((await reaches(near, 'a', status))['last-error']).toMatch(why);
    await expect.poll(() => reflected(far)).toEqual([]);
    await agent.patch(twamp, { [twamp]: { [role]: { 'admin-state': true } } });
    await reaches(near, 'a', 'running');
    expect(await lost('a')).toBe(0);
  });
});

describe('when the server goes', () => {
  test.each(['SIGTERM', 'SIGKILL'])(
    'by %s, nothing is lost and the rest is sent later',
    async (signal) => {
      const port = await freePort();
      const config = {
        [twamp]: { server: { 'server-tcp-port': port, 'twamp-agent:listen-ip': ['127.0.0.1'] } },
      };
      const first = await startAgent({ config });
      const sessions = {
        a: { sender: { 'number-of-packets': 1000, 'periodic-interval': '0.002' } },
      };
      await runClient(near, port, { sessions });
      await reaches(near, 'a', 'running');
      await first.process.stop(signal);
      await reaches(near, 'a', 'unreachable');
      expect(await near.metric('twamp_session_up', { session: 'a' })).toBe(0);
      const second = await startAgent({ config });
      onTestFinished(async () => void (await second.kill()));
      const { total } = await reaches(near, 'a', 'finished');
      expect(Number(total['sent-packets']) + Number(total['skipped-packets'])).toBe(1000);
      expect(total['round-trip']['lost-packets']).toBe('0');
      expect(Number(total['unavailable-time'])).toBeGreaterThan(0);
    },
  );
});

describe('keys', () => {
  test.each([
    ['wrong-key', inMode('encrypted', 'wrong horse'), /pass-phrase for the key "probe" is wrong/],
    ['unknown-key-id', inMode('encrypted', undefined, 'other'), /no key with the id "other"/],
  ])('%s is refused, counted and explained at both ends', async (reason, parts, why) => {
    await runClient(near, await runServer(far, { 'key-chain': keyChain() }), parts);
    expect((await reaches(near, 'a', 'failed'))['last-error']).toMatch(/Accept 1.*check the key/);
    expect(await refusals(far, reason)).toBeGreaterThan(0);
    expect(await far.get(`${twamp}/server/twamp-agent:last-error`)).toMatch(why);
    const mended = keyChain(undefined, parts.connection['key-id']);
    await far.patch(twamp, { [twamp]: { server: { 'key-chain': mended } } });
    await near.patch(twamp, { [twamp]: { client: { 'key-chain': mended } } });
    await reaches(near, 'a', 'finished');
  });

  test('a key-id never falls back to open mode unless the chain says so', async () => {
    const parts = { client: { 'key-chain': keyChain() }, connection: { 'key-id': 'probe' } };
    await runClient(near, await runServer(far), parts);
    expect((await reaches(near, 'a', 'failed'))['last-error']).toBe(
      'no mode in common: the server offers open; we accept authenticated, encrypted, mixed',
    );
    const chain = [
      { priority: 7, mode: 'unauthenticated' },
      { priority: 3, mode: 'encrypted' },
    ];
    await near.patch(twamp, { [twamp]: { client: { 'mode-preference-chain': chain } } });
    await reaches(near, 'a', 'finished');
  });

  test('a key that is removed from the server ends its connections', async () => {
    const port = await runServer(far, { 'key-chain': [...keyChain(), ...keyChain('x', 'other')] });
    await runClient(near, port, { ...inMode('encrypted'), sessions: { a: endless } });
    await reaches(near, 'a', 'running');
    await far.delete(`${twamp}/server/key-chain=probe`);
    await reaches(near, 'a', 'failed');
  });
});
