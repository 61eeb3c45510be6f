import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { octets } from '../support/bytes.js';
import { lightReply, ntp, scriptedPeer } from '../support/probes.js';
import { withEachDriver } from './drivers.js';

const stamp = { protocol: 'stamp' };
const everyTlv = {
  ...stamp,
  classOfService: { replyDscp: 46 },
  directMeasurement: true,
  timestampInformation: true,
};
const answers = `00 07 0010 00000005 bc17c200 80000000 02 000000   00 04 0004 b8ac 0000
  00 05 000c 00000001 00000006 00000005   00 03 0004 01020502`;

/** RFC 8762's reflector, which copies the TLVs; with `tlvs`, RFC 8972's, which answers so. */
const reflector = (tlvs?: string) => (request, index) => {
  const base = Buffer.concat([lightReply(request, index).subarray(0, 41), Buffer.alloc(3)]);
  if (tlvs) request.copy(base, 14, 14, 16);
  return Buffer.concat([base, tlvs ? octets(tlvs) : request.subarray(44)]);
};

const noFindings = { followsUp: false, followUpSequence: NaN, forwardDscp: NaN };

withEachDriver(({ run }) => {
  test('by default a request has an SSID of its own and Follow-Up Telemetry', async () => {
    const { peer, requests } = await scriptedPeer(reflector());
    await run({ peer, format: stamp });
    await run({ peer, format: stamp });
    const [first, , last, other] = requests.map((request) => request.readUInt16BE(14));
    expect(requests[0].subarray(16)).toEqual(octets('00*28 80 07 0010 00*16'));
    expect(last).toBe(first);
    expect([0, first]).not.toContain(other);
  });

  test('padding gives the packet its exact size, with the TLVs inside it', async () => {
    const { peer, requests } = await scriptedPeer(reflector());
    await run({ peer, count: 1, format: { ...stamp, ssid: 0x1234 }, padding: 56, fill: 'random' });
    await run({ peer, count: 1, format: stamp, padding: 0 });
    expect(requests.map(({ length }) => length)).toEqual([100, 44]);
    expect(requests[0].subarray(14, 68)).toEqual(octets('1234 00*28 80 07 0010 00*16 80 01 0020'));
    expect(requests[0].subarray(68)).not.toEqual(Buffer.alloc(32));
  });

  test('what the TLVs say reaches the sink and the report', async () => {
    const { peer, requests } = await scriptedPeer(reflector(answers));
    const { sender, replies } = await run({ peer, format: everyTlv });
    expect(requests.map((request) => request.readUInt32BE(76))).toEqual([1, 2, 3]);
    expect(replies()[0]).toMatchObject({
      followsUp: true,
      followUpSequence: 5,
      followUpSeconds: Date.parse('2000') / 1000,
      followUpNanos: 5e8,
      forwardDscp: 10,
      forwardEcn: 3,
    });
    expect(sender.report).toEqual({
      directMeasurement: { receivedPackets: 6, sentPackets: 5 },
      timestampInformation: { syncSourceIn: 1, methodIn: 2, syncSourceOut: 5, methodOut: 2 },
    });
  });

  test('a reply’s DSCP says nothing when the reflector refused the one asked for', async () => {
    const { peer } = await scriptedPeer(reflector(answers.replace('b8ac', 'b8ad')));
    const { replies } = await run({ peer, format: everyTlv });
    expect(replies()[0]).toMatchObject({ forwardDscp: 10, dscp: NaN });
  });

  const withoutSsid = (request, index) => reflector(answers)(request, index).fill(0, 14, 16);
  test.each([
    ['TWAMP Light', lightReply],
    ['TWAMP Light without padding', (request, index) => lightReply(request, index).subarray(0, 41)],
    ['TWAMP Light whose padding looks like TLVs', withoutSsid],
    ['STAMP without TLVs', reflector()],
  ])('it measures against %s, and believes no TLV', async (_, answer) => {
    const { peer } = await scriptedPeer(answer);
    const { sender, replies, total } = await run({ peer, format: everyTlv });
    expect(total().counts).toMatchObject({ received: 3, invalid: 0 });
    expect(replies()).toMatchObject([noFindings, noFindings, noFindings]);
    expect(sender.report).toEqual({});
  });

  const key = Buffer.from('correct horse');
  const hmacOf = (...parts) =>
    createHmac('sha256', key).update(Buffer.concat(parts)).digest().subarray(0, 16);
  const tlvHmacOf = (packet) => hmacOf(packet.subarray(0, 4), packet.subarray(112, 132));

  function authenticatedReply(request, index) {
    const reply = octets('00*112 00 07 0010 00000005 bc17c200 80000000 02 000000 00 08 0010 00*16');
    reply.writeUInt32BE(index);
    for (const at of [16, 32]) ntp(Date.now()).copy(reply, at);
    request.copy(reply, 26, 26, 28);
    request.copy(reply, 48, 0, 26);
    hmacOf(reply.subarray(0, 96)).copy(reply, 96);
    tlvHmacOf(reply).copy(reply, 136);
    return reply;
  }

  test('authenticated mode signs the packet and its TLVs, and checks both in a reply', async () => {
    const { peer, requests } = await scriptedPeer((request, index) => {
      const reply = authenticatedReply(request, index);
      const forged = (at) => Buffer.from(reply).fill(~reply[at], at, at + 1);
      return [[reply], [forged(120)], [forged(20), reply]][index];
    });
    const { replies, faults } = await run({ peer, format: { ...stamp, key } });
    for (const request of requests) {
      expect(request.subarray(96, 112)).toEqual(hmacOf(request.subarray(0, 96)));
      expect(request.subarray(136)).toEqual(tlvHmacOf(request));
    }
    expect(replies().map(({ followUpSequence }) => followUpSequence)).toEqual([5, NaN, 5]);
    expect(faults()).toEqual([expect.stringContaining('HMAC')]);
  });
});
