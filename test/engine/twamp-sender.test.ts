import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { octets } from '../support/bytes.js';
import { lightReply, ntp, scriptedPeer } from '../support/probes.js';
import { every, light, withEachDriver } from './drivers.js';

const keys = { aes: randomBytes(16), hmac: randomBytes(32) };
const hmacOf = (text) => createHmac('sha1', keys.hmac).update(text).digest().subarray(0, 16);

function crypt(create, packet, length) {
  const cipher = create('aes-128-cbc', keys.aes, Buffer.alloc(16)).setAutoPadding(false);
  return Buffer.concat([cipher.update(packet.subarray(0, length)), packet.subarray(length)]);
}

/** RFC 5357's keyed reflector with Node's own ciphers. It is silent if the request's HMAC is wrong. */
const keyedReflector = (mode) => (wire, index) => {
  const [inward, outward] = mode === 'encrypted' ? [32, 96] : [16, 16];
  const request = crypt(createDecipheriv, wire, inward);
  if (!hmacOf(request.subarray(0, inward)).equals(request.subarray(32, 48))) return [];
  const reply = Buffer.alloc(112);
  reply.writeUInt32BE(index);
  for (const at of [16, 32]) ntp(Date.now()).copy(reply, at);
  request.copy(reply, 48, 0, 26);
  hmacOf(reply.subarray(0, outward)).copy(reply, 96);
  return crypt(createCipheriv, reply, outward);
};

const changed = (packet, at, octet) => Buffer.from(packet).fill(octet, at, at + 1);

withEachDriver(({ isNative, begin, run }) => {
  test.each(['127.0.0.1', '::1'])('a run to %s is counted, timed and ended', async (address) => {
    const { peer, requests } = await scriptedPeer(lightReply, address);
    const before = Date.now();
    const { sender, total, replies } = await run({ peer });

    expect(requests.map((request) => [request.readUInt32BE(), request.length])).toEqual([
      [0, 41],
      [1, 41],
      [2, 41],
    ]);
    const sentAt = requests[0].subarray(4, 12);
    expect([ntp(before - 5).compare(sentAt), sentAt.compare(ntp(Date.now() + 5))]).toEqual([
      -1, -1,
    ]);
    expect(total()).toMatchObject({
      timestampSource: isNative ? 'kernel' : 'user',
      counts: { sent: 3, received: 3, invalid: 0 },
      roundTrip: { lost: 0 },
    });
    expect(replies()[2]).toMatchObject({
      reflectorSequence: 2,
      forwardTtl: 253,
      synchronized: false,
    });
    expect(sender.counters).toEqual({
      sentPackets: 3,
      receivedPackets: 3,
      lastSentSequence: 2,
      lastReceivedSequence: 2,
    });
  });

  test.each([
    [{ padding: 214 }, 228],
    [{ padding: 0 }, 14],
    [{ padding: 65_000 }, 65_014],
    [{ format: { ...light, symmetricalSize: true } }, 41],
    [{ format: { ...light, symmetricalSize: true }, padding: 9 }, 50],
  ])('%o makes requests of %i octets, whose replies count', async (stream, length) => {
    const { peer, requests } = await scriptedPeer(lightReply);
    const { total } = await run({ peer, count: 1, ...stream });
    expect(requests[0].subarray(14)).toEqual(Buffer.alloc(length - 14));
    expect(total().counts.received).toBe(1);
  });

  test('random padding follows the MBZ of Symmetrical Size and the Server octets', async () => {
    const { peer, requests } = await scriptedPeer(lightReply);
    const format = { ...light, symmetricalSize: true, serverOctets: 0xabcd };
    await run({ peer, format, padding: 200, fill: 'random' });
    expect(requests[0].subarray(14, 43)).toEqual(octets('00*27 abcd'));
    expect(new Set(requests[0].subarray(43)).size).toBeGreaterThan(50);
  });

  test('PTP timestamps are sent with the Z bit, 37 s ahead of UTC', async () => {
    const { peer, requests } = await scriptedPeer(lightReply);
    const { calls, total } = await run({ peer, format: { ...light, timestampFormat: 'ptp' } });
    const [, , seconds, nanoseconds] = calls('sent')[0];
    const [request] = requests;
    expect([request.readUInt32BE(4), request.readUInt32BE(8)]).toEqual([seconds + 37, nanoseconds]);
    expect(request[12] & 0x40).toBe(0x40);
    expect(total().counts.received).toBe(3);
  });

  test('a reply’s own Z bit says how to read its timestamps', async () => {
    const [t2, t3] = [octets('586846a5 00000007'), octets('586846a5 00000009')];
    const { peer } = await scriptedPeer((request) =>
      changed(lightReply(request, 0, t2, t3), 12, 0x40),
    );
    const { replies } = await run({ peer, count: 1 });
    expect(replies()).toMatchObject([
      { t2Seconds: Date.parse('2017') / 1000, t2Nanos: 7, t3Nanos: 9 },
    ]);
  });

  test('the DSCP and ECN that the reflector saw are read under RFC 7750 alone', async () => {
    const { peer } = await scriptedPeer((request, index) =>
      Buffer.concat([lightReply(request, index).subarray(0, 41), octets('bb 0000')]),
    );
    const monitored = await run({ peer, format: { ...light, dscpEcn: true } });
    expect(monitored.replies()[0]).toMatchObject({ forwardDscp: 46, forwardEcn: 3 });
    expect((await run({ peer })).replies()[0].forwardDscp).toBeNaN();
  });

  test('a reflector that leaves its timestamps zero gives a round trip and no one-way delay', async () => {
    const { peer } = await scriptedPeer((request, index) =>
      lightReply(request, index, Buffer.alloc(8)),
    );
    const { replies, total } = await run({ peer });
    expect(replies()[0]).toMatchObject({ t2Seconds: NaN, t3Seconds: NaN });
    expect(total().counts.received).toBe(3);
  });

  test('a reply whose PTP timestamps are no time is received, and gives no delay', async () => {
    const noTime = octets('586846a5 ffffffff');
    const { peer } = await scriptedPeer((request, index) =>
      changed(lightReply(request, index, noTime, noTime), 12, 0x40),
    );
    const { counts, roundTrip } = (await run({ peer })).total();
    expect(counts).toMatchObject({ received: 3, invalid: 0, discardedSamples: 3 });
    expect(roundTrip).toMatchObject({ lost: 0, delay: undefined });
  });

  test.each(['authenticated', 'encrypted'])(
    '%s mode works with Node’s own ciphers',
    async (mode) => {
      const { peer, requests } = await scriptedPeer(keyedReflector(mode));
      const { total } = await run({ peer, format: { protocol: 'twamp', mode, keys } });
      expect(requests.map(({ length }) => length)).toEqual([112, 112, 112]);
      expect(total().counts).toMatchObject({ received: 3, invalid: 0 });
    },
  );

  const keyed = { protocol: 'twamp', mode: 'encrypted', keys };
  const altered = (reflector, change) => (request, index) => change(reflector(request, index));
  test.each([
    ['too short', light, altered(lightReply, (reply) => reply.subarray(0, 40))],
    [
      'HMAC',
      keyed,
      altered(keyedReflector('encrypted'), (reply) => changed(reply, 33, ~reply[33])),
    ],
    ['did not match', light, altered(lightReply, (reply) => changed(reply, 25, 1))],
    ['did not match', light, altered(lightReply, (reply) => changed(reply, 32, ~reply[32]))],
  ])('a bad reply is invalid ("%s") and answers nothing', async (reason, format, reflector) => {
    const { peer } = await scriptedPeer(reflector);
    const { sender, faults, total } = await begin({ peer, format, schedule: every(0.01) });
    await expect.poll(() => total().counts.invalid).toBeGreaterThanOrEqual(3);
    await sender.close();
    expect(faults()).toEqual([expect.stringContaining(reason)]);
    expect(total().counts.received).toBe(0);
  });

  test('a good reply from another port is invalid', async () => {
    const other = await scriptedPeer();
    const { peer, socket } = await scriptedPeer();
    socket.on('message', (request, { port }) => other.socket.send(lightReply(request, 0), port));
    const { sender, faults, total } = await begin({ peer });
    await expect.poll(faults).toEqual([expect.stringContaining('another address or port')]);
    await sender.close();
    expect(total().counts.received).toBe(0);
  });

  test('replies that come twice count once, to the last', async () => {
    const { peer } = await scriptedPeer((request, index) =>
      Array(2).fill(lightReply(request, index)),
    );
    const { total } = await run({ peer });
    expect(total().counts).toMatchObject({ sent: 3, received: 3, duplicate: 3 });
  });
});
