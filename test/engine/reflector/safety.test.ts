import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  from1900To1970,
  keyedRequest,
  octets,
  openRequest,
  signedStampRequest,
  stampRequest,
  timeOf,
  word,
  zeros,
} from '../../support/raw-packets.js';
import { dropsOf, startBench } from '../../support/reflector-bench.js';

const { light, session, peerOf } = await startBench();
const key = Buffer.from('correct horse');
const keys = { aes: Buffer.alloc(16, 'a'), hmac: Buffer.alloc(32, 'h') };
const stateful = { refwait: 900, maxSenders: 8 };
const tlvs = `80 07 0010 ${zeros(16)} 80 04 0004 b8000000 80 05 000c ${zeros(12)} 80 08 0010 ${zeros(16)}`;

const kinds = [
  { name: 'Light', open: () => light(), request: openRequest(1, zeros(27)), least: 41 },
  {
    name: 'STAMP',
    open: () => light({ format: { protocol: 'stamp' }, stateful }),
    request: stampRequest(1, tlvs),
    least: 44,
  },
  {
    name: 'authenticated STAMP',
    open: () => light({ format: { protocol: 'stamp', key }, stateful }),
    request: signedStampRequest(key, 1, tlvs),
    least: 112,
  },
  { name: 'open TWAMP', open: () => session(), request: openRequest(1, zeros(27)), least: 41 },
  ...['authenticated', 'encrypted'].map((mode) => ({
    name: `${mode} TWAMP`,
    open: () => session({ format: { mode, keys } }),
    request: keyedRequest(mode, keys, 1, zeros(64)),
    least: 112,
  })),
];

const totalDrops = ({ counters }) => counters.dropped.reduce((sum, { count }) => sum + count, 0);

describe.each(kinds)('a reflector for $name', ({ open, request, least }) => {
  test('gives a reply that no reflector of any kind answers', async () => {
    const { bytes } = await (await open()).peer.ask(request);
    for (const other of kinds) {
      const { peer, reflector } = await other.open();
      await peer.tell(bytes);
      await expect
        .poll(() => reflector.counters.sent + totalDrops(reflector), { interval: 5 })
        .toBe(1);
      if (reflector.counters.sent === 0) continue;
      // An open reflector cannot know a keyed reply for one, but its own answer is the last.
      expect(least).toBe(112);
      const [{ hex }] = await peer.sees('packet');
      const first = await open();
      await first.peer.tell(Buffer.from(hex, 'hex'));
      await expect.poll(() => dropsOf(first.reflector), { interval: 5 }).toEqual({ 'bad-hmac': 1 });
    }
  });

  test('answers or counts each altered packet, and never with more than it got', async () => {
    const { peer, reflector } = await open();
    const altered = fc
      .tuple(fc.nat(request.length + 30), fc.array(fc.tuple(fc.nat(request.length), fc.nat(255))))
      .map(([cut, edits]) => {
        const bytes = Buffer.concat([request, Buffer.alloc(1)]);
        for (const [at, value] of edits) bytes[at] = value;
        return bytes.subarray(0, cut);
      });
    const packets = fc.sample(altered, 400);
    for (let sent = 50; sent <= packets.length; sent += 50) {
      await peer.tell(...packets.slice(sent - 50, sent));
      await expect
        .poll(() => reflector.counters.sent + totalDrops(reflector), { interval: 5 })
        .toBe(sent);
    }

    const replies = await peer.sees('packet', reflector.counters.sent);
    const allowed = packets.map(({ length }) => Math.max(length, least));
    expect(replies.length).toBeGreaterThan(20);
    let next = 0;
    for (const { hex } of replies) {
      next = allowed.indexOf(hex.length / 2, next) + 1;
      expect(next).toBeGreaterThan(0);
    }
  });
});

test('a foreign reflector that fills in no time is not answered twice', async () => {
  const { peer, reflector } = await light();
  const { bytes } = await peer.ask(openRequest(1));
  await peer.tell(octets(`${word(1)} ${zeros(20)} ${bytes.toString('hex', 0, 14)}`));
  await expect.poll(() => dropsOf(reflector)).toEqual({ loop: 1 });
});

test('a foreign reflector that quotes no Error Estimate is not answered twice', async () => {
  const { peer, reflector } = await light();
  const { bytes } = await peer.ask(openRequest(1));
  await peer.tell(openRequest(1, `0000 ${timeOf(0)} ${bytes.toString('hex', 0, 12)} ${zeros(5)}`));
  await expect.poll(() => dropsOf(reflector)).toEqual({ loop: 1 });
});

describe.each([
  ['Light', () => light()],
  ['STAMP', () => light({ format: { protocol: 'stamp' } })],
  ['open TWAMP', () => session()],
])('a reflector for %s answers a probe', (_, open) => {
  test('whose padding repeats its Timestamp', async () => {
    const { peer } = await open();
    const { bytes } = await peer.ask(openRequest(7, `0000 ${timeOf(7)} ${zeros(20)}`));
    expect(bytes.readUInt32BE(24)).toBe(7);
  });

  test('that was written over the last reply', async () => {
    const { peer } = await open();
    const now = `${word(Math.floor(Date.now() / 1000) + from1900To1970)} ${word(0)}`;
    const last = await peer.ask(octets(`${word(6)} ${now} 8123 ${zeros(30)}`));
    const next = `${word(7)} ${last.bytes.toString('hex', 4, 12)} 8123 ${last.hex.slice(28)}`;
    expect((await peer.ask(octets(next))).bytes.readUInt32BE(24)).toBe(7);
  });
});

test('a short request is not answered with what an earlier packet left behind', async () => {
  const { peer } = await light({ format: { protocol: 'stamp' } });
  await peer.ask(openRequest(1, 'ee'.repeat(200)));
  const { hex } = await peer.ask(openRequest(2));
  expect([hex.slice(28, 32), hex.slice(76)]).toEqual(['0000', '0000ff000000']);
});

test('only allowed prefixes are answered', async () => {
  const { peer, reflector } = await light({ allowedPrefixes: ['127.0.0.0/31', '2001:db8::/32'] });
  await (await peerOf(reflector, { address: '127.0.0.2' })).tell(openRequest(0));
  await (
    await peerOf({ address: '::1', port: reflector.port }, { address: '::1' })
  ).tell(openRequest(0));
  await peer.ask(openRequest(0));
  await reflector.close();
  expect(dropsOf(reflector)).toEqual({ 'not-allowed': 2 });
  expect(reflector.counters).toMatchObject({ received: 3, sent: 1 });
});

test("a source's limit spans all reflectors, and leaves other sources alone", async () => {
  const { peer, reflector, reflectors } = await light({}, { total: 1000, perSource: 0.01 });
  const second = await reflectors.open({ port: 0, format: { protocol: 'stamp' } });
  await peer.ask(openRequest(0));
  await (await peerOf(second)).tell(openRequest(0), openRequest(1));
  await (await peerOf(second, { address: '127.0.0.2' })).ask(openRequest(0));
  expect([dropsOf(reflector), dropsOf(second)]).toEqual([{}, { 'source-rate': 2 }]);
});
