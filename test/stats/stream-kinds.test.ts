import { describe, expect, test } from 'vitest';
import { losing, ms, simulate } from '../support/simulated-path.js';

const noReflectorTimes = () => ({ t2Seconds: NaN, t2Nanos: NaN, t3Seconds: NaN, t3Nanos: NaN });
/** `basis` is what roll-ups are made from, and is no figure. */
const measured = (figures) =>
  Object.keys(figures).filter((name) => name !== 'basis' && figures[name] !== undefined);

test('probes with no reflector timestamps give round-trip figures alone', () => {
  const { total } = simulate({ count: 10, stream: {}, dwell: 1, amend: noReflectorTimes });
  expect(total.roundTrip.delay.mean).toBe(21 * ms);
  expect([measured(total.forward), measured(total.reverse)]).toEqual([['egressQueue'], []]);
  expect(total.synchronized).toBeUndefined();
});

test('a stream with no replies has loss and nothing else', () => {
  const { total } = simulate({ count: 10, forward: () => [] });
  expect(measured(total.roundTrip)).toEqual([
    'lost',
    'lossRatio',
    'lossBursts',
    'longestLossBurst',
  ]);
  expect(total).toMatchObject({ timestampSource: undefined, forward: { lossRatio: undefined } });
});

test.each([
  ['forward', 'reverse'],
  ['reverse', 'forward'],
])('one-way packets on the %s path give figures for that path alone', (path, other) => {
  const { total, counters, records } = simulate({
    count: 100,
    stream: { path, dscp: 46 },
    forward: (probe) => ({ 5: [], 6: [], 20: [7, 8], 30: 32, 99: [] })[probe] ?? 7,
    dwell: 0,
    reverse: () => 0,
    amend: () => ({ ...noReflectorTimes(), ttl: 252, dscp: 0 }),
  });
  expect(total[path]).toMatchObject({ lost: 3, lossRatio: 3, lossBursts: 2, duplicates: 1 });
  expect(total[path]).toMatchObject({
    reordered: 1,
    maxReorderingExtent: 2,
    hops: 3,
    remarked: 97,
  });
  expect(total[path].delay).toMatchObject({ min: 7 * ms, max: 32 * ms });
  expect([measured(total.roundTrip), measured(total[other])]).toEqual([[], []]);
  expect([total.unattributedLost, counters.lost[path]]).toEqual([0, 3]);
  expect(records[5]).toMatchObject({ outcome: 'lost', lostDirection: path });
});

test('a DNS error is received and counted, and touches no delay figure', () => {
  const { total } = simulate({
    count: 10,
    stream: {},
    dwell: 0,
    reverse: (probe) => (probe === 3 ? 1 : 10),
    amend: (_, probe) => ({ ...noReflectorTimes(), responseCode: probe === 3 ? 2 : 0 }),
  });
  expect(total.counts).toMatchObject({ received: 10, errorResponses: 1, discardedSamples: 0 });
  expect(total.roundTrip.delay.min).toBe(20 * ms);
});

test('a Sender TTL of 255 is no hop count if the reply crossed routers', () => {
  const hopsWith = (ttl: number) => {
    const { total } = simulate({ count: 3, amend: () => ({ forwardTtl: 255, ttl }) });
    return [total.forward.hops, total.reverse.hops, total.roundTrip.hops];
  };
  expect(hopsWith(252)).toEqual([undefined, 3, undefined]);
  expect(hopsWith(255)).toEqual([0, 0, 0]);
});

test('hops come from the TTL each way, and a change of route is counted once', () => {
  const { total } = simulate({
    count: 100,
    forward: (probe) => (probe === 49 ? 35 : 10),
    amend: (_, probe) => ({ forwardTtl: probe < 50 ? 252 : 250, ttl: 60 }),
  });
  expect(total.forward).toMatchObject({ hops: 5, hopChanges: 1 });
  expect(total.reverse).toMatchObject({ hops: 4, hopChanges: 0 });
  expect(total.roundTrip).toMatchObject({ hops: 9, hopChanges: 1 });
});

describe('re-marking, as [round trip, forward, reverse]', () => {
  test.each([
    ['on the way out', 46, { forwardDscp: 0, dscp: 46 }, [10, 10, 0]],
    ['on the way back', 46, { forwardDscp: 46, dscp: 0 }, [10, 0, 10]],
    ['on the way out and reflected', 'reflected', { forwardDscp: 0, dscp: 0 }, [10, 10, 0]],
    ['somewhere, and reflected', 'reflected', { dscp: 0 }, [10, undefined, undefined]],
    ['where the driver cannot see it', 46, {}, [undefined, undefined, undefined]],
  ])('%s', (_, replyDscp, marks, remarked) => {
    const { total } = simulate({ count: 10, stream: { dscp: 46, replyDscp }, amend: () => marks });
    expect([total.roundTrip, total.forward, total.reverse].map((p) => p.remarked)).toEqual(
      remarked,
    );
  });
});

test('a record gives all that is known of its packet', () => {
  const { records } = simulate({
    count: 4,
    reverse: losing(2),
    amend: () => ({ forwardTtl: 254, ttl: 253, forwardEcn: 3, ecn: 0 }),
  });
  const sent = (n) => ({ sequence: n, sentAt: n * 10 * ms, sentNanos: n * 10 * ms });
  expect(records[1]).toMatchObject({ ...sent(1), outcome: 'received', congestionMarked: true });
  expect(records[1]).toMatchObject({ roundTrip: 20 * ms, forward: 10 * ms, dwell: 50_000 });
  expect(records[1]).toMatchObject({ forwardHops: 1, reverseHops: 2, synchronized: true });
  expect(records[2]).toEqual({
    ...sent(2),
    sentSeconds: 1_800_000_000,
    outcome: 'lost',
    lostDirection: 'reverse',
  });
});
