// Both state machines, in every mode, behind a relay that splits, alters and cuts their streams.
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Admission, TwampConnectionPool, TwampServer } from '../../src/control/index.js';
import { Declined, Disconnected, Refusal } from '../../src/control/index.js';
import { Engine } from '../../src/engine/index.js';
import { Endpoint } from '../../src/socket/index.js';
import { startRelay } from '../support/relay.js';

const secret = Buffer.from('correct horse');
const one = { total: 1, perSource: 1 };
const many = { total: 1e6, perSource: 1e6 };
const reasons = [];
let engine, server, listening;

beforeAll(async () => {
  engine = await Engine.start({});
  // With limits of one, anything that a connection failed to release would refuse the next
  // connection.
  const limits = { connections: one, sessions: one, keyDerivations: many, handshakeMs: 60_000 };
  const policy = {
    modes: 0x7f,
    count: 1024,
    secretOf: (keyId) => (keyId === 'probe' ? secret : undefined),
    allows: () => true,
    allowsThirdParty: false,
    reflects: true,
    servwaitMs: 60_000,
    refwaitMs: 60_000,
  };
  server = new TwampServer({
    engine,
    admission: new Admission(() => limits),
    policy: () => policy,
    onRefusal: ({ reason }) => reasons.push(reason),
  });
  listening = await server.listener.listen(0, '127.0.0.1');
});

afterAll(async () => {
  listening.close();
  await engine.stop();
});

/** One session from set-up to stop. Returns what the client threw. */
async function runSession(mode, { up = {}, down = {}, mayStall = false }) {
  const relay = await startRelay(listening.port, { up, down, mayStall });
  const route = { address: '127.0.0.1', port: relay.port, dscp: 0 };
  const preferences = [{ security: mode & 15, extensions: mode & ~15 }];
  const key = { id: 'probe', secret: () => secret };
  const pool = new TwampConnectionPool(route, { preferences, maxCount: 4096, key }, () => {});
  const { signal } = new AbortController();
  reasons.length = 0;
  try {
    const handle = await pool.reserveSession(signal);
    const [sender, reflector] = [9, 0].map((port) => Endpoint.parse('127.0.0.1', port));
    const fields = { paddingLength: 99, paddingToReflect: 0, dscp: 0, startTime: 0n };
    await handle.open({ sender, reflector, ...fields, timeoutSeconds: 0 }, signal);
  } catch (error) {
    return error;
  } finally {
    await pool.close();
    await relay.close();
    await expect.poll(() => server.listener.clients.size, { interval: 2 }).toBe(0);
    expect([...server.sessions].filter(({ phase }) => phase !== 'stopped')).toEqual([]);
    // A session may rightly outlast its connection, by a Timeout that the relay has altered.
    await server.closeConnections();
    await expect.poll(() => engine.openTasks, { interval: 2 }).toBe(0);
  }
}

const modes = (...security) =>
  fc
    .tuple(fc.constantFrom(...security), fc.nat(7))
    .map(([bit, extensions]) => bit | (extensions << 4));
const piece = fc.integer({ min: 1, max: 200 });
const flip = (min, max) => fc.tuple(fc.integer({ min, max }), fc.nat(7));

test('streams that are only split always lead to a session', async () => {
  const split = fc.record({ piece });
  await fc.assert(
    fc.asyncProperty(modes(1, 2, 4, 8), split, split, async (mode, up, down) => {
      expect(await runSession(mode, { up, down })).toBeUndefined();
      expect(reasons).toEqual([]);
    }),
    { numRuns: 25 },
  );
});

test('cut or altered streams end in a known error, with nothing left behind', async () => {
  const damage = fc.record(
    { piece, flips: fc.array(flip(0, 380), { maxLength: 3 }), cutAt: fc.nat(500) },
    { requiredKeys: [] },
  );
  await fc.assert(
    fc.asyncProperty(modes(1, 1, 2, 4, 8), damage, damage, async (mode, up, down) => {
      const error = await runSession(mode, { up, down, mayStall: true });
      expect([undefined, Declined, Disconnected, Refusal]).toContain(error?.constructor);
      expect(reasons.filter((reason) => /internal|limit/.test(reason))).toEqual([]);
    }),
    { numRuns: 200 },
  );
});

test('in a keyed mode, any altered bit of a request fails its HMAC', async () => {
  // The request's first block, at 164, is left alone: altering it makes some other command.
  await fc.assert(
    fc.asyncProperty(modes(2, 4, 8), flip(180, 275), async (mode, altered) => {
      expect(await runSession(mode, { up: { flips: [altered] } })).toBeInstanceOf(Disconnected);
      expect(reasons).toEqual(['bad-hmac']);
    }),
    { numRuns: 20 },
  );
});

test('in a keyed mode, any altered bit of Start-Time or Accept-Session fails its HMAC', async () => {
  await fc.assert(
    fc.asyncProperty(modes(2, 4, 8), flip(80, 159), async (mode, altered) => {
      const error = await runSession(mode, { down: { flips: [altered] } });
      expect(error.message).toBe('a control message from 127.0.0.1 failed its HMAC');
    }),
    { numRuns: 20 },
  );
});
