import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { OwampConnectionPool } from '../../../src/control/index.js';
import { ntpNow } from '../../../src/control/common/clock.js';
import { Engine } from '../../../src/engine/index.js';
import { freePort } from '../../support/agent.js';
import { limit, secret, startServer } from '../../support/owamp.js';
import { rawOwampClient, readStop, request, stop, testSocket } from '../../support/raw-owamp.js';

let engine;
beforeAll(async () => void (engine = await Engine.start()));
afterAll(() => engine.stop());

/** A request for the server to send. The port is a placeholder, for sessions that never start. */
const sending = { conf: '0100', sid: '5a*16', receiverPort: 9 };

async function connect(policy = {}) {
  const served = await startServer(engine, policy);
  return { ...served, client: await rawOwampClient(served.port) };
}

/** A started session to the server. */
async function receiving(fields = {}, policy = {}) {
  const [connected, udp] = [await connect(policy), await testSocket()];
  const { sid, port } = await connected.client.request({ senderPort: udp.port, ...fields });
  await connected.client.start();
  const send = async (...sequences) => {
    for (const sequence of sequences) await udp.send(port, sequence);
  };
  return { ...connected, udp, sid, testPort: port, send };
}

/** Sends Stop-Sessions after the server's, which comes once every packet has timed out. */
async function finish({ client, sid }, next = 5, ranges = []) {
  const theirs = await readStop(client);
  client.write(stop([[sid, next, ranges]]));
  return theirs;
}

describe('a request', () => {
  test.each([
    ['IP version 0', { version: 0 }, 3, 'bad-request'],
    ['no role', { conf: '0000' }, 3, 'bad-request'],
    ['both roles', { conf: '0101' }, 3, 'bad-request'],
    ['a PHB ID to send with', { ...sending, typeP: 0x40000000 }, 3, 'bad-request'],
    ['no slot', { slots: [] }, 3, 'bad-request'],
    ['an unknown Slot Type', { slots: [[2, 1]] }, 3, 'bad-request'],
    ['no packet', { packets: 0 }, 3, 'bad-request'],
    ['no Timeout', { timeout: 0 }, 3, 'bad-request'],
    ['a Start Time a year ago', { ...sending, start: -3e7 }, 3, 'bad-request'],
    ['padding of 0x1B000000 octets', { paddingLength: 0x1b000000 }, 4, 'bad-request'],
    ['a Timeout of a year', { timeout: 3e7 }, 4, 'duration-limit'],
    ['2^32 - 1 packets to send', { ...sending, packets: 2 ** 32 - 1 }, 4, 'duration-limit'],
    ['2^32 - 1 packets at once', { packets: 2 ** 32 - 1, slots: [[1, 0]] }, 4, 'bandwidth-limit'],
    ['11 Mbit/s', { paddingLength: 1400, slots: [[0, 0.001]] }, 4, 'bandwidth-limit'],
    [
      'a burst behind a long pause',
      { paddingLength: 60_000, slots: [[1, 3600], ...Array(99).fill([1, 0])] },
      4,
      'bandwidth-limit',
    ],
    ['a million records', { packets: 1e6 }, 4, 'record-limit'],
    ['packets to a third party', { ...sending, receiver: '7f000002' }, 1, 'third-party'],
  ])(
    'for %s is refused, holds nothing, and leaves the connection usable',
    async (_, fields, accept, reason) => {
      const { client, server, reasons } = await connect({ allowsThirdParty: true });
      expect(await client.request(fields)).toEqual({ accept, port: 0, sid: '0'.repeat(32) });
      expect(reasons).toEqual([reason]);
      expect([server.sessions, server.reserved, engine.openTasks]).toEqual([
        0,
        { bandwidthKbps: 0, records: 0 },
        0,
      ]);
      expect((await client.request()).accept).toBe(0);
    },
  );

  test('that announces 2^32 - 1 slots gets Accept 4 and a close', async () => {
    const { client } = await connect();
    expect((await client.request({ slotCount: 2 ** 32 - 1 })).accept).toBe(4);
    await client.closed;
  });

  test.each([
    ['bandwidth', { bandwidthKbps: limit(50) }],
    ['record', { records: limit(150) }],
  ])('gets Accept 5 while others hold the %s limit, and no longer', async (kind, policy) => {
    const { client, port, reasons, server } = await connect(policy);
    const second = await rawOwampClient(port);
    expect([(await client.request()).accept, (await second.request()).accept]).toEqual([0, 5]);
    expect(reasons).toEqual([`${kind}-limit`]);
    client.socket.destroy();
    await expect.poll(() => server.sessions).toBe(0);
    expect((await second.request()).accept).toBe(0);
  });

  test('with a key is not starved by open-mode requests', async () => {
    const { client, port } = await connect({ bandwidthKbps: limit(50) });
    await client.request();
    const policy = {
      preferences: [{ security: 4, extensions: 0 }],
      maxCount: 1024,
      key: { id: 'probe', secret: () => secret },
    };
    const pool = new OwampConnectionPool({ address: '127.0.0.1', port, dscp: 0 }, policy);
    const slots = [{ type: 1, parameter: 2n ** 32n / 50n }];
    const session = {
      sid: Buffer.alloc(16),
      slots,
      packets: 5,
      startTime: ntpNow(),
      timeout: 2n ** 32n,
      paddingLength: 0,
      dscp: 0,
    };
    expect(await pool.withClient((keyed) => keyed.request('to', session, 9))).toMatchObject({
      accept: 0,
    });
    pool.close();
  });

  test('gets a port of the range, or Accept 5 when none is free', async () => {
    const first = await freePort();
    const { client } = await connect({ portRange: { first, last: first } });
    expect(await client.request()).toMatchObject({ accept: 0, port: first });
    expect((await client.request(sending)).accept).toBe(5);
  });

  test('that is never started is given up after SERVWAIT, however busy its client', async () => {
    const { client, server, reasons } = await connect({ servwaitMs: 500 });
    await client.request();
    while (!client.socket.closed) await client.request({ packets: 0 }).catch(() => {});
    await expect.poll(() => server.sessions).toBe(0);
    expect(reasons).toContain('servwait');
  });
});

describe('as a receiver, the server', () => {
  test('records arrivals in order, duplicates and losses, and no loss for what was skipped', async () => {
    const session = await receiving({ packets: 8, timeout: 2 });
    await session.send(0, 2, 1, 2, 7);
    expect(await finish(session, 8, [[4, 5]])).toEqual({ accept: 0 });
    const { client, sid, testPort: port } = session;
    const whole = {
      accept: 0,
      finished: 1,
      next: 8,
      skipped: [[4, 5]],
      arrived: [0, 2, 1, 2, 7],
      lost: [3, 6],
      port,
    };
    expect(await client.fetch(sid)).toMatchObject(whole);
    expect(await client.fetch(sid, 2, 3)).toMatchObject({ ...whole, arrived: [2, 2], lost: [3] });
  });

  test('records a loss before the first arrival after its Timeout, as owping needs', async () => {
    const { send, port, sid } = await receiving({
      packets: 3,
      slots: [[1, 20]],
      start: -55,
      timeout: 10,
    });
    await send(2);
    expect((await (await rawOwampClient(port)).fetch(sid, 0, 2)).order).toEqual([0, 1, 2]);
  });

  test("discards what is untimely, corrupt, out of range or a stranger's", async () => {
    const { udp, testPort, port, sid, send } = await receiving({ timeout: 30 });
    await udp.send(testPort, 0, { offset: 40 });
    await udp.send(testPort, 1, { offset: -40 });
    await udp.send(testPort, 2, { estimate: '8000' });
    await (await testSocket()).send(testPort, 3);
    await send(5, 2 ** 32 - 1, 4);
    expect((await (await rawOwampClient(port)).fetch(sid, 0, 2 ** 32 - 2)).arrived).toEqual([4]);
  });

  test('gives a running session in part, to its own address, and never whole', async () => {
    const { port, sid, send, reasons } = await receiving({ timeout: 30 });
    await send(0, 1, 3);
    const [other, stranger] = [await rawOwampClient(port), await rawOwampClient(port, '127.0.0.2')];
    expect(await other.fetch(sid, 1, 4)).toMatchObject({
      finished: 0,
      next: 0,
      skipped: [],
      arrived: [1, 3],
      lost: [],
    });
    const refused = [
      await other.fetch(sid),
      await stranger.fetch(sid, 1, 4),
      await other.fetch('ee*16'),
    ];
    expect(refused).toEqual(Array(3).fill({ accept: 1 }));
    expect(reasons).toEqual(Array(3).fill('bad-fetch'));
  });

  test('sends a long session in pieces that join up', async () => {
    const session = await receiving({
      packets: 5000,
      slots: [[1, 0.0001]],
      start: -2,
      timeout: 0.1,
    });
    await finish(session, 5000);
    expect((await session.client.fetch(session.sid)).lost).toEqual([...Array(5000).keys()]);
  });

  test('keeps nothing that is younger than Timeout at an early stop', async () => {
    const { client, sid, send } = await receiving({ timeout: 30 });
    await send(0, 2);
    client.write(stop([[sid, 3]]));
    await readStop(client);
    expect(await client.fetch(sid)).toMatchObject({ finished: 1, next: 3, arrived: [], lost: [] });
  });

  test.each([
    ['denies a packet that came', (sid) => stop([[sid, 1]])],
    ['reports a failure', (sid) => stop([[sid, 5]], 2)],
  ])('forgets a session whose sender %s', async (_, message) => {
    const { client, sid, send, server } = await receiving({ timeout: 30 });
    await send(3);
    client.write(message(sid));
    await readStop(client);
    expect(await client.fetch(sid)).toEqual({ accept: 1 });
    expect(server.reserved.records).toBe(0);
  });

  test('declares a session invalid when it had no room for a packet', async () => {
    const { client, sid, send } = await receiving({ timeout: 30 });
    for (let burst = 0; burst < 30; burst++) await send(...Array(10).fill(0));
    client.write(stop([[sid, 5]]));
    expect(await readStop(client)).toEqual({ accept: 5 });
    expect(await client.fetch(sid)).toEqual({ accept: 1 });
  });

  test.each([
    ['no session', () => stop([])],
    ['another SID', () => stop([['ee*16', 5]])],
    ['too many packets', (sid) => stop([[sid, 6]])],
    [
      'skip ranges out of order',
      (sid) =>
        stop([
          [
            sid,
            5,
            [
              [3, 3],
              [1, 1],
            ],
          ],
        ]),
    ],
    ['2^32 - 1 skip ranges', (sid) => `03 00*3 00000001 00*8 ${sid} 00000005 ffffffff 00*8`],
    ['a request in its place', () => request()],
  ])('closes on a Stop-Sessions with %s', async (_, message) => {
    const { client, sid, reasons } = await receiving({ timeout: 30 });
    client.write(message(sid));
    await client.closed;
    expect([reasons, engine.openTasks]).toEqual([['bad-command'], 0]);
  });

  test('forgets records after their lifetime', async () => {
    const session = await receiving({ start: -1, timeout: 0.1 }, { recordLifetimeMs: 200 });
    expect(session.server.reserved.records).toBeGreaterThan(0);
    await finish(session);
    await expect.poll(() => session.server.reserved.records).toBe(0);
    expect(await session.client.fetch(session.sid)).toEqual({ accept: 1 });
  });

  test('evicts records for a new session only once they have been fetched', async () => {
    const { client, sid } = await receiving({ timeout: 30 }, { records: limit(150) });
    client.write(stop([[sid, 0]]));
    await readStop(client);
    expect((await client.request()).accept).toBe(5);
    expect((await client.fetch(sid)).accept).toBe(0);
    expect((await client.request()).accept).toBe(0);
    expect(await client.fetch(sid)).toEqual({ accept: 1 });
  });
});

describe('as a sender, the server', () => {
  async function transmit(fields) {
    const [{ client }, udp] = [await connect(), await testSocket()];
    await client.request({ ...sending, receiverPort: udp.port, ...fields });
    await client.start();
    return { client, udp, numbers: () => udp.packets.map((packet) => packet.readUInt32BE(0)) };
  }

  test('skips what is overdue, keeps the numbers of the rest, and says which', async () => {
    const { client, udp, numbers } = await transmit({
      packets: 30,
      slots: [[1, 0.05]],
      start: -0.5,
      timeout: 0.3,
      paddingLength: 9,
    });
    const { next, ranges } = await readStop(client);
    const isSent = (sequence) =>
      !ranges.some(([first, last]) => sequence >= first && sequence <= last);
    expect(next).toBe(30);
    expect(ranges[0][1]).toBeGreaterThanOrEqual(9);
    expect(numbers()).toEqual([...Array(30).keys()].filter(isSent));
    expect(new Set(udp.packets.map(({ length }) => length))).toEqual(new Set([23]));
  });

  test('follows several slots, the first of which precedes the first packet', async () => {
    const { client, udp } = await transmit({
      packets: 4,
      slots: [
        [1, 0.5],
        [1, 0],
      ],
      timeout: 0.2,
    });
    await readStop(client);
    const seconds = (packet) => Number(packet.readBigUInt64BE(4)) / 2 ** 32;
    const [first] = udp.packets;
    const pairOf = (packet) => packet.readUInt32BE(0) >> 1;
    for (const packet of udp.packets) {
      expect(Math.round((seconds(packet) - seconds(first)) / 0.5)).toBe(
        pairOf(packet) - pairOf(first),
      );
    }
    expect(udp.packets.length).toBeGreaterThan(1);
  });

  test('stops two billion packets that began a minute ago when it is told to', async () => {
    const { client } = await transmit({ packets: 2e9, slots: [[0, 0.00004]], start: -59 });
    client.write(stop([]));
    const { next, ranges } = await readStop(client);
    expect(next).toBeLessThan(2e6);
    expect(ranges[0][0]).toBe(0);
  });
});
