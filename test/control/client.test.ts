import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { freePort, paths, startAgent } from '../support/agent.js';
import { octets } from '../support/bytes.js';
import { acceptSession, greeting, scriptedServer, serverStart } from '../support/raw-control.js';
import { sidList, startAck, startSessions, stopSessions, welcome } from '../support/raw-control.js';
import { like } from '../support/raw-packets.js';
import { connectionPath, continuous, inMode, reaches } from '../support/twamp.js';
import { requestPath, runClient } from '../support/twamp.js';

let agent;
beforeAll(async () => void (agent = await startAgent()));

const sid = 'a1'.repeat(16);
const whyItIs = async (status, name = 'a') => (await reaches(agent, name, status))['last-error'];

/** A UDP port that keeps what arrives, and answers as a stateful reflector if told to. */
async function reflector({ answers = true } = {}) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  const packets = [];
  socket.on('message', (packet, { port, address }) => {
    packets.push(packet);
    const head = packet.subarray(0, 14);
    const reply = [head, octets('0000'), packet.subarray(4, 12), head, octets('0000 ff')];
    if (answers) socket.send(Buffer.concat(reply), port, address);
  });
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  return { port: socket.address().port, packets };
}

async function acceptAndStart(peer, port) {
  await peer.read(112);
  await peer.ask(acceptSession(0, port, sid), 32);
  peer.write(startAck());
}

test('each command is one write, as the RFC draws it, and answers may come in any pieces', async () => {
  const far = await reflector();
  const { port, peers } = await scriptedServer(async (peer) => {
    for (const [answer, nextSize] of [
      [greeting(0xffff_fc01), 164],
      [serverStart(), 112],
      [acceptSession(0, far.port, sid), 32],
      [startAck(), 32],
    ]) {
      await peer.trickle(answer);
      await peer.read(nextSize);
    }
  });
  const senderPort = await freePort();
  const request = {
    'sender-udp-port': senderPort,
    'reflector-udp-port': 862,
    'padding-length': 100,
    'test-packet-dscp': 46,
    timeout: '7',
  };
  await runClient(agent, port, { sessions: { a: { request } } });
  await reaches(agent, 'a', 'finished');
  await peers[0].closed;
  const loopback = `7f000001 ${'00'.repeat(12)}`;
  expect(peers[0].chunks.map((chunk) => chunk.toString('hex'))).toEqual([
    `00000001${'00'.repeat(160)}`,
    expect.stringMatching(
      like(
        `05040000 00000000 00000000 ${senderPort.toString(16)} 035e ${loopback} ${loopback} ` +
          `${'00'.repeat(16)} 00000064 ${'.'.repeat(16)} 00000007 00000000 2e000000 ${'00'.repeat(24)}`,
      ),
    ),
    octets(startSessions).toString('hex'),
    octets(stopSessions(1)).toString('hex'),
  ]);
  expect(far.packets[0]).toHaveLength(114);
  expect(await agent.get(requestPath('a'))).toMatchObject({ state: 'accepted', sid });
});

test.each([
  ['no modes', greeting(0), /refused the connection: its greeting offers no mode/],
  ['only unknown modes', greeting(0x400), /the server offers none; we accept open/],
  ['a Count above the maximum', greeting(1, 2 ** 21), /Count of 2097152 is above max-count-exp/],
  ['Accept 5 to follow', greeting(1) + ' ' + serverStart(5), /Accept 5 \(temporary resource/],
])('a greeting with %s is reported, and tried again', async (_, answer, why) => {
  const { port, peers } = await scriptedServer((peer) => peer.write(answer));
  await runClient(agent, port);
  expect(await whyItIs('failed')).toMatch(why);
  expect((await agent.get(connectionPath))['twamp-agent:last-error']).toMatch(why);
  await peers[0].closed;
  await expect.poll(() => peers.length).toBeGreaterThan(1);
});

test('a Count too weak for a key is not answered with a Token', async () => {
  const { port, peers } = await scriptedServer((peer) => peer.write(greeting(4, 1)));
  await runClient(agent, port, inMode('encrypted'));
  expect(await whyItIs('failed')).toMatch('Count of 1 is too weak');
  expect(peers[0].chunks).toEqual([]);
});

test.each([
  [1, 'failed', 'failure, reason unspecified'],
  [2, 'internal-error', 'internal error'],
  [3, 'not-supported', 'some aspect of the request is not supported'],
  [4, 'permanent-resource-limit', 'permanent resource limitation'],
  [5, 'temp-resource-limit', 'temporary resource limitation'],
  [99, 'failed', 'failure, reason unspecified'],
])('Accept %i shows as %s, is retried, and is no loss', async (code, state, meaning) => {
  const far = await reflector();
  let accept = code;
  const { port } = await scriptedServer(async (peer) => {
    await welcome(peer);
    while ((await peer.read(112)) && accept !== 0) peer.write(acceptSession(accept));
    await peer.ask(acceptSession(0, far.port, sid), 32);
    peer.write(startAck());
  });
  await runClient(agent, port);
  expect(await whyItIs('failed')).toMatch(`(${meaning})`);
  expect((await agent.get(requestPath('a'))).state).toBe(state);
  expect(far.packets).toEqual([]);
  accept = 0;
  await reaches(agent, 'a', 'finished');
  expect(await agent.metric('twamp_packets_lost_total')).toBe(0);
});

test('the waits between tries grow', async () => {
  const times = [];
  const { port } = await scriptedServer((peer) => {
    times.push(performance.now());
    peer.write(greeting(0));
  });
  await runClient(agent, port);
  await expect.poll(() => times.length).toBeGreaterThan(4);
  expect(times[4] - times[0]).toBeGreaterThan(125 + 250 + 500);
});

test('a refused Start-Sessions is reported, and no packet is sent', async () => {
  const far = await reflector();
  const { port } = await scriptedServer(async (peer) => {
    await welcome(peer);
    await peer.read(112);
    await peer.ask(acceptSession(0, far.port, sid), 32);
    peer.write(startAck(2));
  });
  await runClient(agent, port);
  expect(await whyItIs('failed')).toMatch('refused to start the sessions with Accept 2');
  expect(far.packets).toEqual([]);
});

test('addresses that the server refuses are sent again as zeros', async () => {
  const far = await reflector();
  const { port, peers } = await scriptedServer(async (peer) => {
    await welcome(peer);
    await peer.read(112);
    peer.write(acceptSession(1));
    await acceptAndStart(peer, far.port);
  });
  await runClient(agent, port);
  await reaches(agent, 'a', 'finished');
  expect(peers[0].chunks[2].subarray(16, 48)).toEqual(octets('00*32'));
});

test('control that is up with no replies has a status of its own', async () => {
  const far = await reflector({ answers: false });
  const { port, peers } = await scriptedServer(async (peer, nth) => {
    if (nth > 0) return peer.socket.destroy();
    await welcome(peer);
    await acceptAndStart(peer, far.port);
  });
  const sender = { ...continuous, 'twamp-agent:loss-timeout': '600' };
  await runClient(agent, port, { sessions: { a: { sender } } });
  await reaches(agent, 'a', 'no-replies');
  expect((await agent.get(connectionPath)).state).toBe('active');

  peers[0].socket.resetAndDestroy();
  const { total } = await reaches(agent, 'a', 'unreachable');
  expect(Number(total['sent-packets'])).toBeGreaterThan(0);
  expect(await agent.metric('twamp_packets_lost_total', { session: 'a' })).toBe(0);
});

test('Start-N-Acks may be several, and each session follows its own (RFC 5938)', async () => {
  const far = await reflector();
  const other = 'b2'.repeat(16);
  const seen = [];
  const { port } = await scriptedServer(async (peer) => {
    seen.push(await welcome(peer, 1 | 16));
    await peer.read(112);
    await peer.ask(acceptSession(0, far.port, sid), 112);
    seen.push(await peer.ask(acceptSession(0, far.port, other), 64));
    seen.push(await peer.ask(`${sidList(8, [other], 5)} ${sidList(8, [sid])}`, 48));
    peer.write(sidList(10, [other]));
  });
  await runClient(agent, port, { sessions: { a: { sender: continuous }, b: {} } });
  await reaches(agent, 'a', 'running');
  expect(await whyItIs('failed', 'b')).toMatch('refused to start the session with Accept 5');
  await expect
    .poll(() => seen)
    .toEqual([17, octets(sidList(7, [sid, other])), octets(sidList(9, [other]))]);
});

test('a large server gets requests in batches, and one port each if it refuses to share ports', async () => {
  const far = await reflector({ answers: false });
  let [refusals, started] = [0, 0];
  const { port, peers } = await scriptedServer(async (peer) => {
    await welcome(peer, 1 | 16);
    for (;;) {
      const head = await peer.read(16);
      if (head[0] === 5) {
        await peer.read(96);
        const isOwn = head.readUInt16BE(14) === (head.readUInt16BE(12) | 0xc000);
        if (!isOwn) refusals++;
        const id = head.toString('hex', 12, 14).repeat(8);
        peer.write(isOwn ? acceptSession(0, far.port, id) : acceptSession(5));
        continue;
      }
      const count = head.readUInt32BE(12);
      const sids = (await peer.read(16 * count + 16)).toString('hex', 0, 16 * count);
      if (head[0] === 7) started += count;
      peer.write(sidList(head[0] + 1, sids.match(/.{32}/g)));
    }
  });
  const sender = { ...continuous, 'periodic-interval': '600' };
  const sessions = Object.fromEntries(Array.from({ length: 400 }, (_, n) => [n, { sender }]));
  await runClient(agent, port, { sessions });
  await expect.poll(() => started).toBe(400);
  expect(refusals).toBeGreaterThan(0);
  expect(refusals).toBeLessThanOrEqual(64);
  const sizes = peers[0].chunks.filter(([command]) => command === 5).map(({ length }) => length);
  expect(new Set(sizes.slice(0, 256))).toEqual(new Set([112]));
  expect(Math.max(...sizes)).toBeGreaterThan(112);
  expect(await agent.metric('twamp_sessions', { status: 'failed' })).toBe(0);
});

test("the server's octets lead the padding, and ours must come back (RFC 6038)", async () => {
  const far = await reflector();
  const { port, peers } = await scriptedServer(async (peer, nth) => {
    await welcome(peer, 1 | 32);
    const ours = (await peer.read(112)).toString('hex', 88, 90);
    await peer.ask(acceptSession(0, far.port, sid, `${nth === 0 ? '0000' : ours} 1234`), 32);
    peer.write(startAck());
  });
  await runClient(agent, port, inMode('unauthenticated reflect-octets'));
  await expect.poll(() => far.packets.length).toBeGreaterThan(0);
  expect(peers).toHaveLength(2);
  const request = peers[1].chunks[1];
  expect([request.readUInt32BE(64), request.readUInt16BE(90)]).toEqual([29, 2]);
  expect(far.packets[0].subarray(14)).toEqual(octets('1234 00*27'));
  await agent.delete(paths.twampSession('a'));
});
