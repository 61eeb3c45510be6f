import { describe, expect, test } from 'vitest';
import { openRequest, stampRequest } from '../../support/raw-packets.js';
import { dropsOf, startBench } from '../../support/reflector-bench.js';

const { light, peerOf } = await startBench();
const stateful = { refwait: 900, maxSenders: 100 };

/** The reflector's numbers for some requests. */
async function numbersFor(peer, ...requests: Buffer[]) {
  const numbers: number[] = [];
  for (const request of requests) numbers.push((await peer.ask(request)).bytes.readUInt32BE(0));
  return numbers;
}

const numbered = (...sequences: number[]) => sequences.map((sequence) => openRequest(sequence));

test("a stateless reflector returns the sender's number", async () => {
  const { peer } = await light();
  expect(await numbersFor(peer, ...numbered(7, 0xffffffff))).toEqual([7, 0xffffffff]);
});

test('a reply has the DSCP of its request, without ECN, unless one is configured', async () => {
  const { peer, reflector } = await light();
  expect(await peer.ask(openRequest(0), { tos: 0x8a })).toMatchObject({ tos: 0x88 });
  await reflector.configure({ format: { protocol: 'twamp', mode: 'open' }, dscp: 0 });
  expect(await peer.ask(openRequest(1), { tos: 0x8a })).toMatchObject({ tos: 0 });
});

test('a reply tells the TTL of its request, and leaves from the address that was probed', async () => {
  const { reflector } = await light();
  const peer = await peerOf({ address: '127.0.0.8', port: reflector.port }, { ttl: 61 });
  const { bytes, from } = await peer.ask(openRequest(0));
  expect([bytes[40], from]).toEqual([61, `127.0.0.8:${reflector.port}`]);
});

describe('a stateful reflector', () => {
  test("numbers each sender's replies apart, so a lost request leaves no gap", async () => {
    const { peer, reflector } = await light({ stateful });
    const other = await peerOf({ address: '::1', port: reflector.port }, { address: '::1' });
    expect(await numbersFor(peer, ...numbered(0, 1, 4))).toEqual([0, 1, 2]);
    expect(await numbersFor(other, ...numbered(30, 31))).toEqual([0, 1]);
    expect(await numbersFor(peer, ...numbered(5))).toEqual([3]);
    expect(reflector.counters.senders).toBe(2);
  });

  test('tells sessions on one port apart by their SSID', async () => {
    const { peer } = await light({ stateful, format: { protocol: 'stamp' } });
    const requests = ['0001', '0002', '0001'].map((ssid, index) => stampRequest(index, '', ssid));
    expect(await numbersFor(peer, ...requests)).toEqual([0, 0, 1]);
  });

  test('goes on through duplicates, late packets and a wrap', async () => {
    const { peer } = await light({ stateful });
    expect(await numbersFor(peer, ...numbered(0, 0, 2, 1, 0, 3))).toEqual([0, 1, 2, 3, 4, 5]);
    const wrap = [0x7fffffff, 0xfffffffe, 0xffffffff, 0, 1].map((sequence, tick) =>
      openRequest(sequence, '', 10 + tick),
    );
    expect(await numbersFor(peer, ...wrap)).toEqual([6, 7, 8, 9, 10]);
  });

  test('starts again for a new run on the same port, even if its first packet is lost', async () => {
    const { peer } = await light({ stateful });
    await numbersFor(peer, ...numbered(0, 1, 2));
    expect(await numbersFor(peer, openRequest(1, '', 50), openRequest(2, '', 51))).toEqual([0, 1]);
  });

  test('keeps its numbering when it is configured anew', async () => {
    const { peer, reflector } = await light({ stateful });
    await numbersFor(peer, ...numbered(0, 1));
    await reflector.configure({ stateful, format: { protocol: 'twamp', mode: 'open' }, dscp: 10 });
    expect(await numbersFor(peer, ...numbered(9))).toEqual([2]);
  });

  test('forgets a sender after refwait', async () => {
    const { peer, reflector } = await light({ stateful: { ...stateful, refwait: 0.05 } });
    await numbersFor(peer, ...numbered(0));
    await expect.poll(() => reflector.counters.senders).toBe(0);
    expect(await numbersFor(peer, ...numbered(1))).toEqual([0]);
  });

  test('gives one source half its room, and evicts no live sender for a new one', async () => {
    const { peer, reflector } = await light({ stateful: { ...stateful, maxSenders: 4 } });
    await numbersFor(peer, ...numbered(0));
    for (const last of [2, 2, 2, 3, 4]) {
      await (await peerOf(reflector, { address: `127.0.0.${last}` })).tell(openRequest(0));
    }
    expect(await numbersFor(peer, ...numbered(1))).toEqual([1]);
    expect(dropsOf(reflector)).toEqual({ 'too-many-senders': 2 });
    expect(reflector.counters.senders).toBe(4);
    expect(reflector.counters.lastRefusal?.from).toMatch(/^127\.0\.0\.4:/);
  });
});
