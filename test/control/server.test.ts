import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort, startAgent } from '../support/agent.js';
import { octets } from '../support/bytes.js';
import { greeted, rawClient, request, setUpResponse, sidList } from '../support/raw-control.js';
import { startSessions, stopSessions } from '../support/raw-control.js';
import { openRequest } from '../support/raw-packets.js';
import { keyChain, reflected, refusals, runServer, twamp } from '../support/twamp.js';

let agent;
beforeAll(async () => void (agent = await startAgent()));

const gauge = (name) => agent.metric(name, name.endsWith('connections') ? { role: 'server' } : {});
const lastError = () => agent.get(`${twamp}/server/twamp-agent:last-error`);

async function limit(limits) {
  await agent.configure({ 'twamp-agent:agent': { limits } });
  onTestFinished(() => agent.delete('twamp-agent:agent/limits'));
}

async function udp(port = 0, address = '127.0.0.1') {
  const socket = createSocket('udp4').bind(port, address);
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  return {
    port: socket.address().port,
    async exchange(packet, to, host = '127.0.0.1') {
      socket.send(packet, to, host);
      const [reply, from] = await once(socket, 'message');
      return Object.assign(reply, { from });
    },
  };
}

const portRange = (first, last = first) => ({
  'twamp-agent:test-port-range': { 'lower-port': first, 'upper-port': last },
});

describe('the greeting', () => {
  test.each([
    ['open mode and every extension by default', {}, 0b10_0111_0001],
    ['the keyed modes too once there is a key', { 'key-chain': keyChain() }, 0b10_0111_1111],
    ['no more than modes', { modes: 'encrypted reflect-octets' }, 0b10_0100],
    ['RFC 8186 by its leaf', { modes: 'unauthenticated', 'twamp-agent:ptp-timestamps': true }, 513],
  ])('offers %s', async (_, server, modes) => {
    const peer = await greeted(await runServer(agent, { ...server, count: 12 }));
    // Bit 8 depends on the socket driver.
    expect({ modes: peer.modes & ~256, count: peer.count }).toEqual({ modes, count: 4096 });
  });

  test('has no modes for a source outside allow-prefix', async () => {
    const port = await runServer(agent, { 'twamp-agent:allow-prefix': ['::1/128'] });
    const stranger = await greeted(port);
    expect(stranger.modes).toBe(0);
    await stranger.closed;
    expect(await refusals(agent, 'not-allowed')).toBe(1);

    const friend = await rawClient(port, 1, '::1');
    expect(friend.accept).toBe(0);
    await agent.delete(`${twamp}/server/twamp-agent:allow-prefix=${encodeURIComponent('::1/128')}`);
    expect((await friend.request({ version: 6 })).accept).toBe(0);
    await agent.patch(twamp, {
      [twamp]: { server: { 'twamp-agent:allow-prefix': ['127.0.0.0/8'] } },
    });
    await friend.closed;
  });

  test.each([
    ['a mode that was not offered', 4, 3],
    ['two security modes', 3, 3],
    ['an extension alone', 16, 3],
    ['an extension that was not offered', 1 | 32, 3],
    ['an unassigned bit', 1 | (1 << 20), 0],
  ])('answers %s with its Accept', async (_, mode, accept) => {
    const modes = 'unauthenticated authenticated individual-session-control';
    expect((await rawClient(await runServer(agent, { modes }), mode)).accept).toBe(accept);
  });
});

test('a port that cannot be bound is reported, and tried until it can', async () => {
  const port = await freePort();
  const squatter = createServer().listen(port, '127.0.0.1');
  await once(squatter, 'listening');
  const server = { 'server-tcp-port': port, 'twamp-agent:listen-ip': ['127.0.0.1'] };
  await agent.put(twamp, { [twamp]: { server } });
  await expect.poll(lastError).toMatch(`TCP port ${port} of 127.0.0.1: the port is in use`);
  expect(await agent.get(`${twamp}/server/twamp-agent:listening`)).toBe(false);
  expect(agent.logs('control server not listening')).toHaveLength(1);
  squatter.close();
  await expect.poll(() => agent.get(`${twamp}/server/twamp-agent:listening`)).toBe(true);
  expect((await rawClient(port)).accept).toBe(0);
});

describe('commands', () => {
  test('are read however they are split, and each answer is one write', async () => {
    const peer = await greeted(await runServer(agent));
    await peer.trickle(setUpResponse(1));
    await peer.read(48);
    await peer.trickle(request());
    expect((await peer.read(48))[0]).toBe(0);
    expect(peer.chunks.map(({ length }) => length)).toEqual([64, 48, 48]);
    peer.socket.end(octets(`${request()} ${startSessions} ${stopSessions(2)} ${request()}`));
    const answers = await peer.read(48 + 32 + 48);
    expect([answers[0], answers[48], answers[80]]).toEqual([0, 0, 0]);
  });

  test.each([
    ['IP version 0', { version: 0 }, 3],
    ['a padding length of 0x1B000000', { padding: 0x1b000000 }, 4],
    ['Conf-Sender', { conf: '0100' }, 3],
    ['Conf-Receiver', { conf: '0002' }, 3],
    ['a PHB ID', { typeP: 0x40010000 }, 3],
    ['zero IPv6 addresses over IPv4', { version: 6 }, 3],
    ['a multicast receiver', { receiver: 'e0000001 00*12' }, 3],
    ['a receiver address that is not ours', { receiver: 'c0000201 00*12' }, 3],
    ['a third party as sender', { sender: '7f000009 00*12' }, 1],
  ])('a request with %s is refused, and nothing is allocated', async (_, fields, accept) => {
    const client = await rawClient(await runServer(agent));
    expect(await client.request(fields)).toMatchObject({ accept, port: 0, sid: '00'.repeat(16) });
    expect(await gauge('twamp_reflector_sessions')).toBe(0);
    expect((await client.request()).accept).toBe(0);
  });

  test.each([
    ['Forbidden', 1, '01 00*15'],
    ['Start-N-Sessions without RFC 5938', 1, sidList(7, ['00*16'])],
    ['Start-Sessions with RFC 5938', 17, startSessions],
  ])('the command %s gets Accept 3', async (_, mode, command) => {
    const client = await rawClient(await runServer(agent), mode);
    expect(await client.ask(command, 48)).toEqual(octets('03 00*47'));
    await client.closed;
  });

  test('a wrong count in Stop-Sessions closes the connection', async () => {
    const client = await rawClient(await runServer(agent));
    await client.request();
    await client.start();
    expect((await client.request()).accept).toBe(3);
    client.write(stopSessions(2));
    await client.closed;
    expect(await lastError()).toMatch('Stop-Sessions for 2 sessions, not 1');
  });

  test('Start-N and Stop-N are acknowledged by Accept value (RFC 5938)', async () => {
    const client = await rawClient(await runServer(agent), 17);
    const sender = await udp();
    const [a, b] = [await client.request(), await client.request({ senderPort: sender.port })];
    const stray = 'ee'.repeat(16);
    expect(await client.ask(sidList(7, [a.sid, stray, b.sid]), 64 + 48)).toEqual(
      octets(`${sidList(8, [a.sid, b.sid])} ${sidList(8, [stray], 1)}`),
    );
    expect(await client.ask(sidList(9, [a.sid]), 48)).toEqual(octets(sidList(10, [a.sid])));
    await expect.poll(() => reflected(agent)).toMatchObject([{ sid: b.sid }]);
    expect(await sender.exchange(openRequest(0), b.port)).toHaveLength(41);
    client.write('07 00*11 ffffffff');
    await client.closed;
  });

  test('Reflect Octets returns the octets of the request and of the padding (RFC 6038)', async () => {
    const client = await rawClient(await runServer(agent), 1 | 32);
    const sender = await udp();
    expect((await client.request({ padding: 30, reflect: 'beef 0004' })).accept).toBe(3);
    const fields = { senderPort: sender.port, padding: 31, reflect: 'beef 0004' };
    const { bytes, port } = await client.request(fields);
    expect(bytes.subarray(20)).toEqual(octets('beef 0000 00*24'));
    await client.start();
    const reply = await sender.exchange(openRequest(0, `01020304${'00'.repeat(27)}`), port);
    expect(reply.toString('hex', 41)).toBe('01020304');
  });
});

describe('addresses', () => {
  test('a port that is 0, busy or outside the range gets a free one inside it', async () => {
    const first = await freePort();
    const client = await rawClient(await runServer(agent, portRange(first, first + 9)));
    await udp(first);
    const ports = [];
    for (const receiverPort of [0, first, first - 1, 862]) {
      ports.push((await client.request({ receiverPort })).port);
    }
    expect(new Set(ports).size).toBe(4);
    for (const port of ports) expect(port).toSatisfy(() => port > first && port <= first + 9);
  });

  test("zero addresses are the connection's, and a rewritten source port is learnt", async () => {
    const port = await runServer(agent, { 'twamp-agent:listen-ip': ['127.0.0.3'] });
    const client = await rawClient(port, 1, '127.0.0.3', '127.0.0.2');
    const session = await client.request({ senderPort: 9 });
    await client.start();
    const sender = await udp(0, '127.0.0.2');
    const reply = await sender.exchange(openRequest(0), session.port, '127.0.0.3');
    expect(reply.from).toMatchObject({ address: '127.0.0.3', port: session.port });
    expect(await reflected(agent)).toMatchObject([
      { 'sender-ip': '127.0.0.2', 'sender-udp-port': sender.port, 'reflector-ip': '127.0.0.3' },
    ]);
  });

  test('a third party is served only with allow-third-party, and within allow-prefix', async () => {
    const server = {
      'twamp-agent:allow-third-party': true,
      'twamp-agent:allow-prefix': ['127.0.0.0/29'],
    };
    const client = await rawClient(await runServer(agent, server));
    expect((await client.request({ sender: '7f000009 00*12' })).accept).toBe(1);
    const sender = await udp(0, '127.0.0.5');
    const { port } = await client.request({ sender: '7f000005 00*12', senderPort: sender.port });
    await client.start();
    expect(await sender.exchange(openRequest(0), port)).toHaveLength(41);
  });
});

describe('timers', () => {
  test('a session is reflected for Timeout after Stop-Sessions, and no longer', async () => {
    const client = await rawClient(await runServer(agent));
    const sender = await udp();
    const long = await client.request({ senderPort: sender.port, timeout: '00000258 00*4' });
    await client.request({ timeout: '00*4 20000000' });
    await client.start();
    client.socket.end(octets(stopSessions(2)));
    await expect.poll(() => reflected(agent)).toMatchObject([{ sid: long.sid }]);
    expect(await sender.exchange(openRequest(0), long.port)).toHaveLength(41);
  });

  test('SERVWAIT is suspended during a test, and resumes when REFWAIT has ended it', async () => {
    const port = await runServer(agent, { servwait: 1 }, { refwait: 600 });
    const testing = await rawClient(port);
    await testing.request();
    await testing.start();
    const idle = await rawClient(port);
    await idle.closed;
    expect(await agent.get(`${twamp}/server/ctrl-connection`)).toMatchObject([{ state: 'active' }]);
    await agent.patch(twamp, { [twamp]: { 'session-reflector': { refwait: 1 } } });
    await testing.closed;
    expect([await refusals(agent, 'refwait'), await refusals(agent, 'servwait')]).toEqual([1, 2]);
    expect(await reflected(agent)).toEqual([]);
  });

  test('a client that does not finish its set-up is closed', async () => {
    await limit({ 'handshake-timeout': '0.05' });
    const peer = await greeted(await runServer(agent));
    peer.write('00000001');
    await peer.closed;
    expect(await refusals(agent, 'handshake-timeout')).toBe(1);
  });
});

describe('limits', () => {
  const from = (port, source) => rawClient(port, 1, '127.0.0.1', source);

  test('connections are limited per source and in all', async () => {
    await limit({ 'max-connections': 3, 'max-connections-per-source': 2 });
    const port = await runServer(agent);
    const peers = [];
    for (const host of [2, 2, 2, 3, 4]) {
      peers.push(await greeted(port, '127.0.0.1', `127.0.0.${host}`));
    }
    expect(peers.map(({ modes }) => modes !== 0)).toEqual([true, true, false, true, false]);
    expect(await refusals(agent, 'connection-limit')).toBe(2);
  });

  test('sessions are limited per source and in all, and permanently by a limit of 0', async () => {
    await limit({ 'max-sessions': 3, 'max-sessions-per-source': 2 });
    const port = await runServer(agent);
    const [a, b] = [await from(port, '127.0.0.2'), await from(port, '127.0.0.3')];
    const accepts = [];
    for (const client of [a, a, a, b, b]) accepts.push((await client.request()).accept);
    expect(accepts).toEqual([0, 0, 5, 0, 5]);
    await agent.configure({ 'twamp-agent:agent': { limits: { 'max-sessions': 0 } } });
    expect((await b.request()).accept).toBe(4);
  });

  test('key derivations are limited, and leave open mode alone', async () => {
    await limit({ 'max-key-derivations-per-source': 2 });
    const port = await runServer(agent, { 'key-chain': keyChain(), count: 16 });
    const peers = await Promise.all([1, 2, 3, 4].map(() => greeted(port)));
    const starts = await Promise.all(peers.map((peer) => peer.ask(setUpResponse(2), 48)));
    expect(starts.map((bytes) => bytes[15]).sort()).toEqual([1, 1, 5, 5]);
    expect((await rawClient(port)).accept).toBe(0);
    await expect.poll(async () => (await rawClient(port, 2)).accept, { interval: 250 }).toBe(1);
  });

  const disconnects = {
    'a reset after its request': (client) => client.socket.resetAndDestroy(),
    'a close in mid-test': (client) => client.start().then(() => client.socket.end()),
    'half a command': (client) => client.socket.end(octets('05 04')),
    'an unknown command': (client) => client.write('ff*16'),
    'a request that it does not wait for': (client) => client.socket.end(octets(request())),
    'Stop-Sessions': (client) =>
      client.start().then(() => client.socket.end(octets(stopSessions(1)))),
  };

  test.each(Object.keys(disconnects))(
    'a client that leaves by %s frees its port and quota',
    async (how) => {
      await limit({ 'max-connections': 1, 'max-sessions': 2 });
      const port = await runServer(agent, portRange(await freePort()));
      for (let repeat = 0; repeat < 3; repeat++) {
        const client = await rawClient(port);
        expect((await client.request()).accept).toBe(0);
        expect((await client.request()).accept).toBe(5);
        expect(await gauge('twamp_reflector_sessions')).toBe(1);
        await disconnects[how](client);
        await expect.poll(() => gauge('twamp_control_connections')).toBe(0);
        await expect.poll(() => gauge('twamp_reflector_sessions')).toBe(0);
      }
    },
  );
});
