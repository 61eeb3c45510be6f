import { describe, expect, test } from 'vitest';
import { packSummary, unpackSummary } from '../../src/stats/index.js';
import { seededRandom } from '../support/random.js';
import { ms, simulate } from '../support/simulated-path.js';

const path = { count: 300, forward: () => 4, reverse: () => 4 };
const unsynchronized = () => ({ synchronized: false });
const exactly = (time) => ({ min: Math.round(time * ms), max: Math.round(time * ms) });

describe("the reflector's clock is 270 ms behind on an 8 ms path", () => {
  const behind = { ...path, reflectorClock: () => -270 };

  test('the round trip is exact, and one-way delay is marked unsynchronised', () => {
    const { total } = simulate({ ...behind, amend: unsynchronized });
    expect(total.roundTrip.delay).toMatchObject(exactly(8));
    expect(total.forward.delay).toMatchObject(exactly(-266));
    expect(total.reverse.delay).toMatchObject(exactly(274));
    expect(total).toMatchObject({ synchronized: false, counts: { discardedSamples: 0 } });
  });

  test('no claim and no assumption makes a negative delay synchronised', () => {
    const { total } = simulate({ ...behind, settings: { assumeSynchronized: true } });
    expect(total.synchronized).toBe(false);
  });
});

test('clocks count as synchronised when both claim it or it is assumed, with their largest error', () => {
  const amend = (_, probe) => ({
    synchronized: probe !== 7,
    clockErrorNs: probe === 9 ? 5000 : 2000,
  });
  expect(simulate(path).total.synchronized).toBe(true);
  expect(simulate({ ...path, amend }).total).toMatchObject({
    synchronized: false,
    clockError: 5000,
  });
  const assumed = simulate({ ...path, amend, settings: { assumeSynchronized: true } });
  expect(assumed.total.synchronized).toBe(true);
});

test('a reflector whose clock was never set gives variation to the nanosecond, and no one-way delay', () => {
  const { total } = simulate({
    ...path,
    count: 100,
    forward: (probe) => 4 + (probe % 2) * 0.000007,
    amend: ({ t2Seconds, t3Seconds }) => ({
      t2Seconds: t2Seconds - 1_800_000_000,
      t3Seconds: t3Seconds - 1_800_000_000,
    }),
  });
  expect(total.synchronized).toBe(false);
  expect(total.forward).toMatchObject({ delay: undefined, pdv: { p99: 7 }, ipdv: { max: 7 } });
});

describe.each([3_600_000, -3_600_000, 500, -500])('a step of %i ms', (step) => {
  const clock = (time) => (time >= 1504.02 ? step : 0);
  const reported = [[1504.02, (sink, at) => sink.clockStepped(at)]];

  test.each([
    ['this clock', { localClock: clock, events: reported }],
    ['this clock, unreported', { localClock: clock }],
    ["the reflector's clock", { reflectorClock: clock }],
    ["the reflector's clock between two probes", { reflectorClock: (time) => clock(time + 5) }],
  ])('in %s publishes no absurd delay, and is counted', (_, steps) => {
    const { total, intervals } = simulate({
      ...path,
      ...steps,
      settings: { intervalNs: 1000 * ms },
    });
    expect(total.counts.received).toBe(300);
    expect(total.counts.discardedSamples).toBeGreaterThan(0);
    expect(total.counts.discardedSamples).toBeLessThan(3);
    for (const summary of [total, intervals[1]]) {
      expect(summary.synchronized).toBe(false);
      expect(summary.roundTrip.delay).toMatchObject(exactly(8));
      for (const way of [summary.forward, summary.reverse]) {
        expect(way).toMatchObject({ delay: undefined, pdv: { p99: 0 }, ipdv: { max: 0 } });
      }
      expect(summary.endMs).toBeGreaterThanOrEqual(summary.startMs);
    }
  });
});

test('a step that puts a clock right leaves only the delays measured after it', () => {
  const { total } = simulate({ ...path, reflectorClock: (time) => (time < 1500 ? -270 : 0) });
  expect(total.synchronized).toBe(true);
  expect(total.forward.delay).toMatchObject(exactly(4));
});

test('a leap second that both synchronised clocks take keeps the delays from before it', () => {
  const clock = (time) => (time >= 1502 ? -1000 : 0);
  const { total } = simulate({
    ...path,
    forward: (probe) => (probe === 0 ? 3 : 4),
    localClock: clock,
    reflectorClock: clock,
    events: [[1502, (sink, at) => sink.clockStepped(at)]],
  });
  expect(total).toMatchObject({ synchronized: true, counts: { discardedSamples: 1 } });
  expect(total.forward.delay).toMatchObject({ min: 3 * ms, max: 4 * ms });
});

test('one wild timestamp is discarded and is no step', () => {
  const wild = ({ t2Seconds, t3Seconds }) => ({
    t2Seconds: t2Seconds + 9,
    t3Seconds: t3Seconds + 9,
  });
  const { total } = simulate({
    ...path,
    amend: (reply, probe) => (probe === 50 ? wild(reply) : {}),
  });
  expect(total).toMatchObject({ synchronized: true, counts: { discardedSamples: 1 } });
  expect(total.forward.delay).toMatchObject(exactly(4));
});

test('neither heavy jitter nor drift is taken for a step', () => {
  const random = seededRandom(3);
  const leg = () => 0.01 + 900 * random() ** 8;
  const scenario = { count: 5000, forward: leg, reverse: leg, reflectorClock: (t) => t * 500e-6 };
  expect(simulate(scenario).total.counts.discardedSamples).toBe(0);
});

test('the end of the NTP era in 2036 changes nothing, even for a reflector read as being in 1900', () => {
  const eraEnd = 2 ** 32 - 2_208_988_800;
  const wrap = (seconds) => (seconds >= eraEnd ? seconds - 2 ** 32 : seconds);
  const { total } = simulate({
    ...path,
    startSeconds: eraEnd - 1,
    amend: (reply) => ({ t2Seconds: wrap(reply.t2Seconds), t3Seconds: wrap(reply.t3Seconds) }),
  });
  expect(total).toMatchObject({ synchronized: true, counts: { discardedSamples: 0 } });
  expect(total.forward.delay).toMatchObject(exactly(4));
});

describe('Follow-Up Telemetry', () => {
  // Each reply says that it left 30 µs before it did, and the next one corrects that.
  const amend = (reply, _, earlier) => ({
    t3Nanos: reply.t3Nanos - 30_000,
    followsUp: true,
    followUpSequence: earlier?.reflectorSequence ?? NaN,
    followUpSeconds: earlier?.t3Seconds ?? NaN,
    followUpNanos: earlier?.t3Nanos ?? NaN,
  });

  test("replaces each T3 but the last one's, also across the end of an interval", () => {
    const run = simulate({ ...path, amend, settings: { intervalNs: 1000 * ms } });
    expect(run.total.counts).toMatchObject({ received: 300, followedUp: 299 });
    expect(run.intervals[0].reverse.delay).toMatchObject(exactly(4));
    expect(run.total.roundTrip.delay).toMatchObject({ min: 8 * ms, max: 8_030_000 });
    expect([run.replies[0].roundTrip, run.records[0].roundTrip]).toEqual([8_030_000, 8 * ms]);
  });

  test('leaves the T3 of a reply whose successor is lost', () => {
    const { total, records } = simulate({ ...path, amend, reverse: (p) => (p === 9 ? [] : 4) });
    expect(total.counts.followedUp).toBe(297);
    expect(records[8].roundTrip).toBe(8_030_000);
  });

  test('is ignored where it would make a delay negative', () => {
    const absurd = (...reply) => ({ ...amend(...reply), followUpSeconds: 1_900_000_000 });
    const { total } = simulate({ ...path, amend: absurd });
    expect(total.counts.followedUp).toBe(0);
    expect(total.roundTrip.delay).toMatchObject(exactly(8.03));
  });
});

test('timestamp-source is the best that 99% of the samples reach at both ends of the trip', () => {
  const sourceWith = (t4Source, every) =>
    simulate({ ...path, amend: (_, probe) => (probe % every === 0 ? { t4Source } : {}) }).total
      .timestampSource;
  expect(sourceWith('user', 1000)).toBe('kernel');
  expect(sourceWith('user', 50)).toBe('user');
  expect(sourceWith('hardware', 1)).toBe('kernel');
});

describe('the egress queues', () => {
  // Each reply waits 25 ms in its reflector, so its true T3 comes three replies later.
  const queued = () => {
    const departures = [];
    return (reply) => {
      const [seconds, nanos] = [reply.t3Seconds, reply.t3Nanos];
      const known = departures[departures.push({ ...reply }) - 4];
      const early = (secondsField, nanosField) =>
        nanos >= 25 * ms
          ? { [secondsField]: seconds, [nanosField]: nanos - 25 * ms }
          : { [secondsField]: seconds - 1, [nanosField]: nanos + 975 * ms };
      return {
        ...early('t3Seconds', 't3Nanos'),
        followsUp: true,
        followUpSequence: known?.reflectorSequence ?? NaN,
        followUpSeconds: known?.t3Seconds ?? NaN,
        followUpNanos: known?.t3Nanos ?? NaN,
      };
    };
  };

  test("a reflector's is kept out of the delay though it holds several replies", () => {
    const { total } = simulate({ ...path, dwell: 26, amend: queued() });
    // The first two replies are given up before any follow-up has come, and the last three get none.
    expect(total.counts.followedUp).toBe(295);
    expect(total.reverse.egressQueue).toEqual({ mean: 25 * ms, max: 25 * ms });
    expect(total.reverse.delay).toMatchObject({ min: 4 * ms, p95: 4 * ms });
  });

  test('one without follow-ups is absent', () => {
    const { total } = simulate(path);
    expect([total.roundTrip.egressQueue, total.reverse.egressQueue]).toEqual([
      undefined,
      undefined,
    ]);
  });
});

test.each([
  [undefined, {}],
  ['invalid', { amend: () => ({ t2Nanos: 3e9, t3Nanos: 3e9 }) }],
  ['negative-dwell', { amend: ({ t3Seconds }) => ({ t3Seconds: t3Seconds - 1 }) }],
  ['excessive-dwell', { amend: ({ t3Seconds }) => ({ t3Seconds: t3Seconds + 1 }) }],
  ['offset-jump', { reflectorClock: (time) => (time < 1005 ? 0 : 500) }],
  ['local-step', { events: [[1502, (sink, at) => sink.clockStepped(at)]] }],
  ['unset', { amend: () => ({ t2Seconds: NaN, t2Nanos: NaN, t3Seconds: NaN, t3Nanos: NaN }) }],
  ['far-off', { reflectorClock: () => -2 * 86_400_000 }],
])('what is wrong with timestamps is named: %s', (fault, scenario) => {
  const { total } = simulate({ ...path, ...scenario });
  expect(total.timestampFault).toBe(fault);
  expect(unpackSummary(packSummary(total)).timestampFault).toBe(fault);
});
