import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nanosecondsOf, startPuppet, whileStopped } from '../support/puppet.js';

const loopback = '127.0.0.1';
const puppet = startPuppet();

test.each([
  [loopback, loopback],
  ['::1', '::1'],
  [undefined, loopback],
  [undefined, '::1'],
])('a socket on %s sets and reads TTL and TOS towards %s', async (bound, address) => {
  const socket = await puppet.open({ address: bound, ttl: 77 });
  for (const tos of [0xb9, 0, 0x02]) {
    expect(await socket.exchange({ address, port: socket.port, tos })).toMatchObject({
      ttl: 77,
      tos,
    });
  }
});

test('the TTL is 255 unless given', async () => {
  const socket = await puppet.open();
  expect(await socket.exchange({ address: '::1', port: socket.port })).toMatchObject({ ttl: 255 });
});

test.each([undefined, '0.0.0.0'])(
  'a socket on %s sees and chooses its address',
  async (address) => {
    const socket = await puppet.open({ address });
    const { port } = socket;
    expect(await socket.exchange({ address: '127.0.0.5', port, from: '127.0.0.9' })).toMatchObject({
      from: `127.0.0.9:${port}`,
      to: `127.0.0.5:${port}`,
      isGroupAddressed: false,
    });
  },
);

test('a packet is dated by its arrival, however late it is read', async () => {
  const receiver = startPuppet();
  const socket = await receiver.open({ address: loopback });
  const sender = await puppet.open({ address: loopback });
  let before, after;
  await whileStopped(receiver.child.pid, async () => {
    before = await puppet.ask('clocks');
    await sender.send({ address: loopback, port: socket.port });
    after = await puppet.ask('clocks');
  });
  const [{ kernelStamped, arrivedAtNs }] = await socket.sees('packet');
  expect(kernelStamped).toBe(true);
  expect(arrivedAtNs).toBeGreaterThan(before.nowNs);
  expect(arrivedAtNs).toBeLessThan(after.nowNs);
});

test.each([loopback, '::1'])(
  'on %s each transmit stamp finds its packet, among failed and unstamped sends',
  async (address) => {
    const receiver = await puppet.open({ address, hasLargeQueues: true });
    const sender = await puppet.open({ address, hasLargeQueues: true, errors: true });
    const expected: number[] = [];
    const sentAt = new Map();
    for (let batch = 0; batch < 4; batch++) {
      const packets = Array.from({ length: 50 }, (_, index) => ({
        address,
        port: index === 49 ? 0 : receiver.port,
        tag: batch * 50 + index,
        wantsTransmitStamp: index % 7 !== 3,
      }));
      const times = await sender.send(...packets);
      for (const [index, { tag, port, wantsTransmitStamp }] of packets.entries()) {
        if (port !== 0 && wantsTransmitStamp) expected.push(tag);
        sentAt.set(tag, nanosecondsOf(times[index]));
      }
      await sender.sees('stamp', expected.length);
    }

    const stamps = sender.seen('stamp');
    expect(stamps.map(({ tag }) => tag)).toEqual(expected);
    for (const { tag, time } of stamps) {
      expect(nanosecondsOf(time)).toBeGreaterThan(sentAt.get(tag));
      expect(nanosecondsOf(time)).toBeLessThan(sentAt.get(tag + 1));
    }
  },
);

test('a stamp precedes its packet’s answer, also on a socket that was ready before the send', async () => {
  const sender = startPuppet();
  const socket = await sender.open({ address: loopback });
  const first = { socket: 0, address: loopback, port: socket.port, hex: '00' };
  const second = { ...first, hex: 'ff', wantsTransmitStamp: true };
  await sender.ask('setTimer', { afterNs: 0, packets: [first, second] });
  await Promise.all([socket.sees('packet', 2), socket.sees('stamp')]);
  const order = sender.events.filter(({ type, hex }) => type === 'stamp' || hex === 'ff');
  expect(order.map(({ type }) => type)).toEqual(['stamp', 'packet']);
});

test('sockets leave the last descriptors to the rest of the process', async () => {
  const limited = startPuppet({ wrapper: ['sh', '-c', 'ulimit -n 96; exec "$@"', 'sh'] });
  await Promise.allSettled(Array.from({ length: 96 }, () => limited.open()));
  expect(readdirSync(`/proc/${limited.child.pid}/fd`).length).toBeLessThan(80);
});

test('a closed port is reported, and fails no later send', async () => {
  const closed = await puppet.open({ address: loopback });
  const socket = await puppet.open({ address: loopback, errors: true });
  await closed.close();
  const refused = { address: loopback, port: closed.port };
  await socket.send(refused, refused, { address: loopback, port: socket.port });
  await socket.sees('packet');
  expect(await socket.sees('networkError', 2)).toMatchObject([
    { code: 'ECONNREFUSED' },
    { code: 'ECONNREFUSED' },
  ]);
  expect(socket.seen('sendError')).toEqual([]);
});

test('every packet that overflows the queue is counted, though no later packet reports the drops', async () => {
  const receiver = startPuppet();
  const socket = await receiver.open({ address: loopback });
  const sender = await puppet.open({ address: loopback });
  const packet = { address: loopback, port: socket.port, bytes: Buffer.alloc(8000) };
  let sent = 0;
  await whileStopped(receiver.child.pid, async () => {
    for (; sent < 600; sent += 50) await sender.send(...Array(50).fill(packet));
  });
  const dropped = () => socket.seen('drops').reduce((sum, { count }) => sum + count, 0);
  await expect.poll(() => socket.seen('packet').length + dropped()).toBe(sent);
  expect(dropped()).toBeGreaterThan(0);
});

test.each(['lazy', 'polled'])(
  'a %s socket’s packets keep their time of arrival, and the watermark waits for them',
  async (urgency) => {
    const receiver = startPuppet();
    const socket = await receiver.open({ address: loopback, urgency });
    const sender = await puppet.open({ address: loopback });
    const packet = { address: loopback, port: socket.port };
    await sender.send(packet);
    await socket.sees('packet');

    const before = await puppet.ask('clocks');
    await sender.send(packet);
    const after = await puppet.ask('clocks');
    await receiver.ask('clocks');
    const [, { arrivedAtNs, watermarkNs }] = await socket.sees('packet', 2);
    expect(arrivedAtNs).toBeGreaterThan(before.nowNs);
    expect(arrivedAtNs).toBeLessThan(after.nowNs);
    expect(watermarkNs).toBeLessThan(arrivedAtNs);
    await expect
      .poll(async () => (await receiver.ask('clocks')).watermarkNs)
      .toBeGreaterThan(after.nowNs);
  },
);
