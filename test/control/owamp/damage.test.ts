// Both state machines, in every mode, behind a relay that splits, alters and cuts their streams.
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  OwampConnectionPool,
  Declined,
  Disconnected,
  ntpNow,
  Refusal,
  Unmeasurable,
} from '../../../src/control/index.js';
import { SessionPair } from '../../../src/control/owamp/client/session-pair.js';
import { Engine } from '../../../src/engine/index.js';
import { fixedPointOf } from '../../../src/wire/owamp/fixed-point.js';
import { secret, startServer } from '../../support/owamp.js';
import { startRelay } from '../../support/relay.js';

let engine;
beforeAll(async () => void (engine = await Engine.start()));
afterAll(() => engine.stop());

/**
 * One pair of sessions from set-up to fetch. Their packets were all due long ago, so both ends skip
 * them and none is sent, wherever an altered request aims them. Returns the packets' outcomes, or
 * what the client threw.
 */
async function runPair({ server, port, reasons }, security, damage) {
  const relay = await startRelay(port, damage);
  const policy = {
    preferences: [{ security, extensions: 0 }],
    maxCount: 4096,
    key: { id: 'probe', secret: () => secret },
  };
  const pool = new OwampConnectionPool({ address: '127.0.0.1', port: relay.port, dscp: 0 }, policy);
  const slots = [{ type: 0, parameter: fixedPointOf(0.01) }];
  const request = {
    slots,
    packets: 3,
    startTime: ntpNow() - fixedPointOf(5),
    timeout: fixedPointOf(0.1),
    paddingLength: 0,
    dscp: 0,
  };
  reasons.length = 0;
  try {
    return await pool.withClient(async (client) => {
      const pair = new SessionPair(client, {
        engine,
        signal: new AbortController().signal,
        progressed() {},
      });
      try {
        await pair.start({ to: request, from: request });
        await pair.run();
        return pair.outcomes.flatMap((outcomes) =>
          [0, 1, 2].map((sequence) => outcomes.outcomeOf(sequence)),
        );
      } finally {
        await pair.close();
      }
    });
  } catch (error) {
    return error;
  } finally {
    pool.close();
    await relay.close();
    await expect.poll(() => server.listener.clients.size, { interval: 2 }).toBe(0);
    expect([server.sessions, server.reserved.bandwidthKbps, engine.openTasks]).toEqual([0, 0, 0]);
  }
}

const modes = fc.constantFrom(1, 1, 2, 4);
const piece = fc.integer({ min: 1, max: 200 });
const flip = (min, max) => fc.tuple(fc.integer({ min, max }), fc.nat(7));

test('streams that are only split always lead to final results', async () => {
  const started = await startServer(engine);
  const split = fc.record({ piece });
  await fc.assert(
    fc.asyncProperty(modes, split, split, async (mode, up, down) => {
      const outcomes = await runPair(started, mode, { up, down });
      expect(outcomes).toEqual(Array(6).fill(expect.stringMatching(/skipped|unknown/)));
      expect(started.reasons).toEqual([]);
    }),
    { numRuns: 20 },
  );
});

test('cut or altered streams end in results or a known error, with nothing left behind', async () => {
  const started = await startServer(engine);
  const damage = fc.record(
    { piece, flips: fc.array(flip(0, 640), { maxLength: 3 }), cutAt: fc.nat(800) },
    { requiredKeys: [] },
  );
  await fc.assert(
    fc.asyncProperty(modes, damage, damage, async (mode, up, down) => {
      const outcome = await runPair(started, mode, { up, down, mayStall: true });
      expect([Array, Declined, Disconnected, Refusal, Unmeasurable]).toContain(outcome.constructor);
      expect(started.reasons).not.toContain('internal-error');
    }),
    { numRuns: 150 },
  );
});

test('in a keyed mode, no altered bit after the set-up goes unnoticed', async () => {
  const started = await startServer(engine);
  const altered = fc.oneof(
    flip(164, 595).map((bit) => ({ up: { flips: [bit] } })),
    flip(96, 495).map((bit) => ({ down: { flips: [bit] } })),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(2, 4), altered, async (mode, damage) => {
      expect(await runPair(started, mode, { ...damage, mayStall: true })).toBeInstanceOf(Error);
    }),
    { numRuns: 40 },
  );
});
