import { describe, expect, test } from 'vitest';
import { nanosecondsOf, startPuppet, whileStopped } from '../support/puppet.js';

const loopback = '127.0.0.1';
const times = (count: number, make: (index: number) => object) =>
  Array.from({ length: count }, (_, index) => make(index));
const numbered = (index: number) => Buffer.from(String(index));

describe.each(['native', 'dgram'])('the %s driver', (driver) => {
  const puppet = startPuppet({ driver });

  test.each([
    [loopback, loopback],
    ['::1', '[::1]'],
    ['[::1]', '[::1]'],
    ['::ffff:127.0.0.1', loopback],
  ])('carries a packet on %s and names its source', async (address, shown) => {
    const [a, b] = [await puppet.open({ address }), await puppet.open({ address })];
    await a.send({ address, port: b.port, bytes: Buffer.from('c0ffee', 'hex') });
    expect(await b.sees('packet')).toMatchObject([
      { hex: 'c0ffee', from: `${shown}:${a.port}`, to: `${shown}:${b.port}` },
    ]);
  });

  test('a socket without an address serves both families', async () => {
    const both = await puppet.open();
    for (const address of [loopback, '::1']) {
      const peer = await puppet.open({ address });
      await both.send({ address, port: peer.port });
      await peer.sees('packet');
      await peer.send({ address, port: both.port });
    }
    const sources = (await both.sees('packet', 2)).map(({ from }) => from.replace(/:\d+$/, ''));
    expect(sources).toEqual([loopback, '[::1]']);
  });

  test('0.0.0.0 and :: can each have the same port', async () => {
    const { port } = await puppet.open().then(async (both) => (await both.close(), both));
    await puppet.open({ address: '0.0.0.0', port });
    expect(await puppet.open({ address: '::', port })).toMatchObject({ port });
  });

  test.each([0, 65_507])('a packet of %i octets arrives whole', async (length) => {
    const socket = await puppet.open({ address: loopback });
    const bytes = Buffer.alloc(length, 'abcdefg');
    const echo = await socket.exchange({ address: loopback, port: socket.port, bytes });
    expect(echo.bytes.equals(bytes)).toBe(true);
  });

  test.each([
    [{ epochOffsetSeconds: 2_208_988_800, binaryFraction: true }, 2 ** 32],
    [{ epochOffsetSeconds: 2 ** 32 - 5, binaryFraction: false }, 1e9],
  ])('writes the clock into the packet as %o', async (clockFormat, unitsPerSecond) => {
    const socket = await puppet.open({ address: loopback });
    const packet = { address: loopback, port: socket.port, bytes: Buffer.alloc(13, 0xee) };
    const before = Date.now();
    const [sent] = await socket.send({ ...packet, clockOffset: 3, clockFormat });
    const [{ hex, time }] = await socket.sees('packet');

    const bytes = Buffer.from(hex, 'hex');
    expect(hex).toMatch(/^eeeeee.{16}eeee$/);
    expect(bytes.readUInt32BE(3)).toBe((sent.seconds + clockFormat.epochOffsetSeconds) % 2 ** 32);
    expect((bytes.readUInt32BE(7) * 1e9) / unitsPerSecond).toBeCloseTo(sent.nanoseconds, 0);
    expect(Number(nanosecondsOf(sent) / 1_000_000n)).toBeGreaterThanOrEqual(before - 2);
    expect(nanosecondsOf(time)).toBeGreaterThan(nanosecondsOf(sent));
  });

  test('a failed send is reported with its tag, and the next one goes out', async () => {
    const socket = await puppet.open({ address: loopback });
    const to = { address: loopback, port: socket.port };
    await socket.send(
      { ...to, tag: 7, bytes: Buffer.alloc(65_508) },
      { ...to, tag: 8, port: 0 },
      { ...to, tag: 9 },
    );
    await socket.sees('packet');
    expect(await socket.sees('sendError', 2)).toMatchObject([
      { tag: 7, code: 'EMSGSIZE' },
      { tag: 8, code: 'EINVAL' },
    ]);
  });

  test('a port in use is refused with an explanation, and is free again after close', async () => {
    const first = await puppet.open({ address: loopback });
    const again = { address: loopback, port: first.port };
    await expect(puppet.open(again)).rejects.toMatchObject({
      code: 'EADDRINUSE',
      message: `cannot bind UDP port ${first.port} on 127.0.0.1: the port is in use (EADDRINUSE)`,
    });
    await first.close();
    await first.close();
    expect(await puppet.open(again)).toMatchObject({ port: first.port });
  });

  test('an address that this host lacks is refused with an explanation', async () => {
    await expect(puppet.open({ address: '192.0.2.77' })).rejects.toThrow('has no such address');
  });

  test('running out of descriptors fails that socket alone', async () => {
    const limited = startPuppet({ driver, wrapper: ['sh', '-c', 'ulimit -n 96; exec "$@"', 'sh'] });
    const first = await limited.open({ address: loopback });
    const rest = await Promise.allSettled(times(96, () => limited.open({ address: loopback })));
    expect(rest.at(-1)).toMatchObject({
      reason: { code: 'EMFILE', message: expect.stringContaining('ulimit -n') },
    });
    expect(await first.exchange({ address: loopback, port: first.port })).toHaveProperty('hex');
  });

  test('the timer fires once, never early, and only for the latest deadline', async () => {
    await puppet.ask('setTimer', { afterNs: 3600e9 });
    for (const [index, afterNs] of [20e6, 0, -1e9, 300_000].entries()) {
      const deadlineNs = await puppet.ask('setTimer', { afterNs });
      const firings = await puppet.sees('timer', index + 1);
      expect(firings).toHaveLength(index + 1);
      expect(firings[index].nowNs).toBeGreaterThanOrEqual(deadlineNs);
    }
  });

  test('the watermark moves on while nothing happens', async () => {
    const { nowNs } = await puppet.ask('clocks');
    await expect.poll(async () => (await puppet.ask('clocks')).watermarkNs).toBeGreaterThan(nowNs);
  });

  test('a backlog neither starves another socket nor is passed by the watermark', async () => {
    const receiver = startPuppet({ driver });
    const flooded = await receiver.open({ address: loopback, hasLargeQueues: true });
    const quiet = await receiver.open({ address: loopback });
    const sender = await puppet.open({ address: loopback });
    await whileStopped(receiver.child.pid, () =>
      sender.send(
        ...times(200, (index) => ({
          address: loopback,
          port: flooded.port,
          bytes: numbered(index),
        })),
        { address: loopback, port: quiet.port },
      ),
    );
    const { nowNs: allHadArrived } = await puppet.ask('clocks');

    const packets = await receiver.sees('packet', 201);
    const inOrder = times(200, (index) => ({ hex: numbered(index).toString('hex') }));
    expect(flooded.seen('packet')).toMatchObject(inOrder);
    expect(packets.indexOf(quiet.seen('packet')[0])).toBeLessThanOrEqual(32);
    expect(packets.filter(({ watermarkNs }) => watermarkNs > allHadArrived)).toEqual([]);
  });

  test('a process whose packet thread sleeps can exit', async () => {
    const sleeper = startPuppet({ driver });
    await sleeper.open();
    sleeper.child.stdin.end();
    expect(await sleeper.ended).toMatchObject({ code: 0, stderr: '' });
  });
});

test('the dgram driver reports what it cannot see or do', async () => {
  const puppet = startPuppet({ driver: 'dgram' });
  const socket = await puppet.open({ address: loopback });
  const packet = await socket.exchange({ address: loopback, port: socket.port });
  expect(packet).toMatchObject({ ttl: -1, tos: -1, kernelStamped: false });
  await expect(puppet.open({ protocol: 'icmp' })).rejects.toThrow('needs the native addon');
});
