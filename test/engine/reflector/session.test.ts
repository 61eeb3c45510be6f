import { describe, expect, test } from 'vitest';
import { nanosecondsOf } from '../../support/puppet.js';
import {
  anyTime,
  keyedRequest,
  like,
  ntpAt,
  openRequest,
  timeOf,
  unseal,
  word,
  zeros,
} from '../../support/raw-packets.js';
import { dropsOf, loopback, startBench } from '../../support/reflector-bench.js';
import { freePort } from '../../support/agent.js';

const keys = { aes: Buffer.alloc(16, 'a'), hmac: Buffer.alloc(32, 'h') };
const benches = { native: await startBench('native'), dgram: await startBench('dgram') };
const { session, sessions, peerOf, puppet } = benches.native;

const openReply = (own: number, sender: number, rest: string) =>
  like(
    `${word(own)} ${anyTime} .... 0000 ${anyTime} ${word(sender)} ${timeOf(sender)} 8123 0000 ${rest}`,
  );

describe.each(['native', 'dgram'])('with the %s driver', (driver) => {
  const { session } = benches[driver];

  test('a request of 14 octets gets 41, numbered from 0', async () => {
    const { peer, reflector } = await session();
    expect((await peer.ask(openRequest(70))).hex).toMatch(openReply(0, 70, 'ff'));
    expect((await peer.ask(openRequest(72))).hex).toMatch(openReply(1, 72, 'ff'));
    await reflector.close();
    expect(reflector.counters).toMatchObject({
      ...{ received: 2, lastReceivedSequence: 72 },
      ...{ sent: 2, lastSentSequence: 1 },
    });
  });

  test('a request of 228 octets gets 228, with the head of its padding', async () => {
    const { peer } = await session();
    const padding = Buffer.from(Array.from({ length: 214 }, (_, index) => index + 1));
    const reply = await peer.ask(openRequest(5, padding.toString('hex')));
    expect(reply.hex).toMatch(openReply(0, 5, `ff ${padding.toString('hex', 0, 228 - 41)}`));
  });

  test.each(['authenticated', 'encrypted'])('%s replies are sealed', async (mode) => {
    const { peer, reflector } = await session({ format: { mode, keys } });
    await peer.tell(keyedRequest(mode, { ...keys, hmac: Buffer.alloc(32) }, 8), openRequest(8));
    const { bytes } = await peer.ask(keyedRequest(mode, keys, 9, `c0ffee ${zeros(64)}`));
    expect(unseal(mode, keys, bytes)).toBe(true);
    const own = `${word(0)} ${zeros(12)} ${anyTime} .... ${zeros(6)} ${anyTime} ${zeros(8)}`;
    const echo = `${word(9)} ${zeros(12)} ${timeOf(9)} 8123 ${zeros(6)} ff ${zeros(15)}`;
    expect(bytes.toString('hex')).toMatch(like(`${own} ${echo} ${'.'.repeat(32)} c0ffee`));
    expect(ntpAt(bytes, 16)).toBeGreaterThan(ntpAt(bytes, 32));
    expect(dropsOf(reflector)).toEqual({ 'bad-hmac': 1, 'too-short': 1 });
  });
});

test('both timestamps lie in order between the sending and the reply', async () => {
  const { peer } = await session();
  const [sent] = await peer.tell(openRequest(0));
  const [{ hex, time }] = await peer.sees('packet');
  const reply = Buffer.from(hex, 'hex');
  const times = [nanosecondsOf(sent), ntpAt(reply, 16), ntpAt(reply, 4), nanosecondsOf(time)];
  expect(times.slice(1).map((later, index) => later > times[index])).toEqual([true, true, true]);
});

test("replies have TTL 255 and the session's DSCP, whatever the request had", async () => {
  const { peer } = await session({ dscp: 46 });
  expect(await peer.ask(openRequest(0), { tos: 0x2a })).toMatchObject({ ttl: 255, tos: 46 << 2 });
});

test('RFC 7750: the DSCP and ECN of the request follow its TTL', async () => {
  const { peer } = await session({ format: { mode: 'open', dscpEcn: true } });
  expect((await peer.ask(openRequest(1), { tos: 0x2a })).hex).toMatch(
    openReply(0, 1, 'ff 2a 0000'),
  );
});

test('RFC 6038: with Symmetrical Size the padding keeps its place', async () => {
  const { peer } = await session({ format: { mode: 'open', symmetricalSize: true } });
  const reply = await peer.ask(openRequest(1, `${zeros(27)} 5e7e c0ffee`));
  expect(reply.hex).toMatch(openReply(0, 1, 'ff 5e7e c0ffee'));
});

test('RFC 8186: PTP timestamps count TAI and nanoseconds, and set the Z bit', async () => {
  const { peer } = await session({ format: { mode: 'open', timestampFormat: 'ptp' } });
  const [sent] = await peer.tell(openRequest(0));
  const [{ hex, time }] = await peer.sees('packet');
  const reply = Buffer.from(hex, 'hex');
  expect(reply[12] & 0x40).toBe(0x40);
  for (const at of [4, 16]) {
    const utc = { seconds: reply.readUInt32BE(at) - 37, nanoseconds: reply.readUInt32BE(at + 4) };
    expect(nanosecondsOf(utc)).toBeGreaterThan(nanosecondsOf(sent));
    expect(nanosecondsOf(utc)).toBeLessThan(nanosecondsOf(time));
  }
});

test('packets before the start are dropped and take no number', async () => {
  const { peer, reflector } = await session({ started: false });
  await peer.tell(openRequest(0));
  await expect.poll(() => dropsOf(reflector)).toEqual({ 'not-started': 1 });
  await reflector.start();
  expect((await peer.ask(openRequest(1))).hex).toMatch(openReply(0, 1, 'ff'));
});

test("a session's rate limit can be set and lifted", async () => {
  const { peer, reflector } = await session({ maxPacketRate: 0.01 });
  await peer.ask(openRequest(0));
  await peer.tell(openRequest(1), openRequest(2));
  await expect.poll(() => dropsOf(reflector)).toEqual({ 'session-rate': 2 });
  reflector.setMaxPacketRate(undefined);
  await reflector.start();
  expect((await peer.ask(openRequest(3))).hex).toMatch(openReply(1, 3, 'ff'));
});

test('the sum of the counters outlives the sessions', async () => {
  const before = sessions.counters.sent;
  const { peer, reflector } = await session();
  await peer.ask(openRequest(0));
  await Promise.all([reflector.close(), reflector.close()]);
  expect(sessions.counters.sent).toBe(before + 1);
});

describe('behind NAT', () => {
  test("a rewritten port is learnt once, and only from the sender's address", async () => {
    const { reflector } = await session();
    const stranger = await peerOf(reflector, { address: '127.0.0.2' });
    const [rewritten, latecomer] = [await peerOf(reflector), await peerOf(reflector)];
    await stranger.tell(openRequest(0));
    await latecomer.tell(Buffer.from('junk'));
    expect((await rewritten.ask(openRequest(0))).hex).toMatch(openReply(0, 0, 'ff'));
    await latecomer.tell(openRequest(0));
    expect((await rewritten.ask(openRequest(1))).hex).toMatch(openReply(1, 1, 'ff'));
    expect(dropsOf(reflector)).toEqual({ 'unknown-sender': 3 });
    expect(reflector.counters.senderPort).toBe(rewritten.port);
  });

  test('a stray packet cannot take a session from the port that was asked for', async () => {
    const { reflector, peer } = await session();
    const stray = await peerOf(reflector);
    await stray.ask(openRequest(500));
    expect((await peer.ask(openRequest(0))).hex).toMatch(openReply(0, 0, 'ff'));
    await stray.tell(openRequest(501));
    expect((await peer.ask(openRequest(1))).hex).toMatch(openReply(1, 1, 'ff'));
    expect(reflector.counters.senderPort).toBe(peer.port);
  });
});

describe('the port', async () => {
  const first = await freePort();
  const portRange = { first, last: first };

  test.each([0, 862, 9])('is inside the range when %i is asked for', async (wantedPort) => {
    const { reflector } = await session({ wantedPort, portRange });
    expect(reflector.port).toBe(first);
    await reflector.close();
  });

  test('is the one asked for if that is free, else another', async () => {
    const wish = { wantedPort: first, portRange: { first: first - 50, last: first + 50 } };
    const [granted, moved] = [await session(wish), await session(wish)];
    expect(granted.reflector.port).toBe(first);
    expect(moved.reflector.port).not.toBe(first);
    await granted.reflector.close();
  });

  test('is refused while the whole range is busy', async () => {
    const holder = await puppet.open({ address: loopback, port: first });
    await expect(session({ portRange })).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: `no UDP port from ${first} to ${first} is free on 127.0.0.1`,
    });
    await holder.close();
    expect((await session({ portRange })).reflector.port).toBe(first);
  });
});
