import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyCorrection } from '../../../src/stats/index.js';
import { seededRandom } from '../../support/random.js';
import { elapse, losing, play, simulatedClocks } from '../../support/simulated-path.js';
import { nowMs, runSession, secondsOf, watchedSession } from '../../support/simulated-session.js';

const _ = undefined;
const sum = (numbers) => numbers.reduce((all, each) => all + each, 0);
const lossThreshold = (direction = 'round-trip') => ({
  thresholds: { 'loss-ratio': { raise: '5', direction } },
});

/** Returns the three times, once the total, the intervals, their spans and the counters agree. */
function agreedSeconds({ measurement, intervals, spans }) {
  const [total, closed] = [measurement.total(), intervals()];
  const seconds = secondsOf(total.counts);
  expect(secondsOf(measurement.counters)).toEqual(seconds);
  for (const time of ['availableTime', 'unavailableTime', 'unmeasuredTime', 'sent']) {
    expect(sum(closed.map(({ counts }) => counts[time]))).toBe(total.counts[time]);
  }
  const unfilled = [total, ...closed].filter(
    ({ startMs, endMs, counts }) => Math.abs(1000 * sum(secondsOf(counts)) - (endMs - startMs)) > 2,
  );
  expect(unfilled).toEqual([]);
  expect([...closed.map(({ startMs }) => startMs), total.endMs]).toEqual([
    total.startMs,
    ...closed.map(({ endMs }) => endMs),
  ]);
  const spanned = (state) => sum(spans(state).map(([from, to]) => to - from));
  expect(spanned('unavailable')).toBeCloseTo(seconds[1], 2);
  expect(spanned('unmeasured')).toBeCloseTo(seconds[2], 2);
  return seconds;
}

describe('a cut of 120 s', () => {
  const control = { timeoutMs: 2000, retryMs: 500 };
  test.each([
    ['continuous', { spacingMs: 100 }, 0],
    ['with probes 5 s apart', { spacingMs: 5000 }, 0],
    ['with probes 30 s apart', { spacingMs: 30_000 }, 0],
    ['with 4 packets a run', { spacingMs: 100, packets: 4 }, 3.1],
    ['with rests', { spacingMs: 100, packets: 20, restMs: 2000 }, 7],
    ['with a control connection', { spacingMs: 100, packets: 20, restMs: 1000, control }, 3.5],
  ])('is as long on every surface, and crosses a loss threshold once: %s', (_name, kind, blind) => {
    const session = watchedSession(lossThreshold());
    runSession(session.measurement, { ...kind, durationMs: 240_000, cuts: [[30_000, 150_000]] });
    const [, unavailable] = agreedSeconds(session);
    expect(unavailable).toBeLessThanOrEqual(120);
    expect(unavailable).toBeGreaterThanOrEqual(120 - blind);
    expect(session.crossings()).toEqual([true, false]);
    const severe = sum(session.spans('severely-errored').map(([from, to]) => to - from));
    expect(Math.abs(severe - unavailable)).toBeLessThan(2);
    const dead = session.intervals().filter(({ counts }) => counts.unavailableTime > 5e9);
    expect(dead.map(({ roundTrip }) => roundTrip.lossRatio)).not.toContain(0);
  });
});

test('over random cuts, unavailable time lies within them, and available time outside', () => {
  const kind = fc.record({
    spacingMs: fc.constantFrom(100, 250, 1000),
    packets: fc.constantFrom(_, 1, 4, 30),
    restMs: fc.constantFrom(0, 1000, 3000),
    control: fc.constantFrom(_, { timeoutMs: 0, retryMs: 700 }, { timeoutMs: 3000, retryMs: 2000 }),
  });
  const lengths = fc.array(fc.integer({ min: 35_000, max: 50_000 }), {
    minLength: 5,
    maxLength: 5,
  });
  fc.assert(
    fc.property(kind, lengths, fc.constantFrom('1.5', '10'), (kind, lengths, interval) => {
      const [a, b, c, d, durationMs] = lengths.map((_, index) => sum(lengths.slice(0, index + 1)));
      const cuts = [
        [a, b],
        [c, d],
      ];
      const session = watchedSession({ 'measurement-interval': interval });
      runSession(session.measurement, { ...kind, cuts, durationMs });
      const [, unavailable] = agreedSeconds(session);
      // A lone packet covers its loss timeout, as there is no spacing to go by.
      const slack = kind.packets === 1 ? 3.1 : kind.spacingMs / 1000;
      const outages = session.spans('unavailable');
      const isInCut = ([from, to]) =>
        cuts.some(([fromMs, toMs]) => from >= fromMs / 1000 && to <= toMs / 1000 + slack);
      expect(outages.filter((outage) => !isInCut(outage))).toEqual([]);
      const blind = session
        .spans('unmeasured')
        .flatMap(([from, to]) =>
          cuts.map(([fromMs, toMs]) => Math.min(to, toMs / 1000) - Math.max(from, fromMs / 1000)),
        );
      const accounted = unavailable + sum(blind.filter((seconds) => seconds > 0));
      expect(accounted).toBeGreaterThanOrEqual((b - a + d - c) / 1000 - 2 * slack);
      expect(unavailable).toBeGreaterThan((b - a + d - c) / 1000 - 2 * 10);
    }),
    { numRuns: 25 },
  );
});

test.each([1, 2, 3])('30%% random loss is no outage (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const session = watchedSession();
  const scenario = { durationMs: 300_000, spacingMs: 100, cuts: [], packets: seed === 3 ? 4 : _ };
  runSession(session.measurement, scenario, { forward: () => (random() < 0.3 ? [] : 10) });
  expect(agreedSeconds(session)[1]).toBe(0);
});

test('a cut of a lossy path is an outage all the same', () => {
  const random = seededRandom(4);
  const session = watchedSession();
  const forward = (probe) => (random() < 0.3 || (probe >= 500 && probe < 600) ? [] : 10);
  runSession(session.measurement, { durationMs: 90_000, spacingMs: 100, cuts: [] }, { forward });
  expect(agreedSeconds(session)[1]).toBeCloseTo(10, 0);
});

describe('time without a stream', () => {
  test('a rest on a good path is unmeasured, and leaves the last figures in latest', () => {
    const session = watchedSession();
    const { measurement } = session;
    play(measurement.begin(), { count: 10, spacing: 100 });
    measurement.awaitingRepeat(60);
    elapse(60_000 - nowMs());
    expect(session.intervals().map(({ counts }) => counts.sent)).toEqual([10, 0, 0, 0, 0, 0]);
    expect(measurement.latest.counts.received).toBe(10);
    expect(session.intervals()[1].spans).toMatchObject([{ reason: 'a rest between repeats' }]);
    measurement.stopped();
    elapse(5000);
    expect(agreedSeconds(session)).toEqual([0.925, 0, 59.075]);
  });

  test('a peer that was never reached has intervals, without packets, that cross a threshold', () => {
    const session = watchedSession(lossThreshold('forward'));
    const { measurement } = session;
    for (let attempt = 0; attempt < 5; attempt++) {
      measurement.attemptBegins();
      elapse(4000);
      measurement.failed('the server refuses');
      elapse(1000);
    }
    const { total, latest, 'crossed-threshold': crossed } = measurement.results();
    expect([total['unavailable-time'], crossed]).toEqual(['24.0', ['loss-ratio']]);
    expect(latest).toMatchObject({ 'sent-packets': '0', 'unavailable-time': '10.0' });
    expect(latest['round-trip']).toBeUndefined();
    expect(session.intervals()[1].spans.map(({ state, reason }) => [state, reason])).toEqual([
      ['severely-errored', _],
      ['unavailable', 'the server refuses'],
    ]);
  });

  test('the wait before the attempt that succeeds is no outage', () => {
    const session = watchedSession();
    const { measurement } = session;
    measurement.unreachable('refused');
    elapse(2000);
    measurement.unreachable('refused');
    elapse(13_000);
    play(measurement.begin(), { count: 10, spacing: 100 });
    measurement.finished();
    expect(agreedSeconds(session)).toEqual([0.925, 2, 13]);
  });

  test('a failure that is noticed late reaches back, and one on this host is unmeasured', () => {
    const session = watchedSession();
    const { measurement } = session;
    play(measurement.begin(), { count: 10, spacing: 100 });
    elapse(6000 - nowMs());
    measurement.wasUnreachableFor(4e9);
    measurement.unreachable('no answer');
    elapse(1000);
    measurement.failed('the port is in use', 'host');
    elapse(1000);
    measurement.failed('the port is in use', 'host');
    measurement.stopped();
    expect(agreedSeconds(session)).toEqual([1, 4, 3]);
  });

  test('a stall of the agent is unmeasured, though an attempt times out over it', () => {
    const session = watchedSession();
    const { measurement } = session;
    play(measurement.begin(), { count: 10, spacing: 100 });
    measurement.attemptBegins();
    simulatedClocks.elapsedMs += 20_000;
    measurement.unreachable('no answer');
    measurement.stopped();
    expect(agreedSeconds(session)).toEqual([1, 0, 19.925]);
  });

  test('a peer that has vanished is unavailable without any attempt', () => {
    const session = watchedSession();
    session.measurement.vanished('gone');
    elapse(25_000);
    expect(session.intervals()).toHaveLength(2);
    session.measurement.stopped();
    expect(agreedSeconds(session)).toEqual([0, 25, 0]);
  });

  test('a long rest on a dead path is unmeasured, and does not delay the threshold', () => {
    const session = watchedSession(lossThreshold());
    const { measurement } = session;
    play(measurement.begin(), { count: 10, spacing: 100, forward: () => [] });
    measurement.awaitingRepeat(600);
    elapse(10_000 - nowMs());
    expect(session.crossings()).toEqual([true]);
    elapse(590_000);
    expect(session.intervals()).toHaveLength(60);
    expect(secondsOf(measurement.counters)).toEqual([0, 1, 599]);
  });

  test('each member link has a line of its own, and the session none', () => {
    const { measurement, notified } = watchedSession();
    const links = measurement.splitByLink(['a', 'b']);
    play(links.get('a').begin(), { count: 10, spacing: 100 });
    measurement.unreachable('the connection was reset');
    elapse(3000);
    measurement.unreachable('refused');
    measurement.stopped();
    expect(notified('interval-result')).toMatchObject([
      { member: 'a', 'available-time': '0.925', 'unavailable-time': '3.0' },
      { member: 'b', 'available-time': '0.0', 'unavailable-time': '3.0' },
    ]);
  });
});

describe('trouble on this host', () => {
  const every100Ms = (fromMs, count, event) =>
    Array.from({ length: count }, (_, index) => [fromMs + 100 * index, event]);
  const after2Seconds = (events) => {
    const session = watchedSession();
    play(session.measurement.begin(), { count: 20, spacing: 100, events, batch: 100 });
    elapse(1000);
    session.measurement.finished();
    return session;
  };

  test('a missing route is unavailable with its reason, and no packet is skipped', () => {
    const reason = 'there is no route to the network (ENETUNREACH)';
    const session = after2Seconds(every100Ms(2000, 30, (sink, at) => sink.unsent(at, reason)));
    expect(agreedSeconds(session)).toEqual([2, 3, 0]);
    expect(session.measurement.counters).toMatchObject({ sent: 20, skipped: 0, unsent: 30 });
    expect(session.intervals()[0].spans[0]).toMatchObject({ state: 'unavailable', reason });
  });

  test('a full transmit queue is unmeasured', () => {
    const reason = 'the transmit queue of this host is full (ENOBUFS)';
    const session = after2Seconds(every100Ms(2000, 30, (sink, at) => sink.unsent(at, reason)));
    expect(agreedSeconds(session)).toEqual([2, 0, 3]);
    expect(session.measurement.counters).toMatchObject({ skipped: 30, unsent: 0 });
  });

  test('a stall is unmeasured from the first skipped probe, though watermarks come first', () => {
    const session = after2Seconds([
      [24_000, (sink, at) => sink.advance(at)],
      [24_900, (sink, at) => sink.skipped(230, at)],
    ]);
    expect(agreedSeconds(session)).toEqual([2, 0, 23]);
    expect(session.spans('severely-errored')).toEqual([]);
  });

  test('a stall in the midst of a send is unmeasured, though that probe leaves', () => {
    const session = after2Seconds([
      [7000, (sink, at) => sink.skipped(0, at)],
      [7000, (sink, at) => sink.sent(20, at, 1_800_000_007, 0)],
      [7000, (sink, at) => sink.skipped(50, at)],
    ]);
    expect(agreedSeconds(session)).toEqual([2, 0, 5.1]);
  });

  test('replies that this host dropped are unmeasured', () => {
    const session = watchedSession();
    const events = [[3000, (sink, at) => sink.hostDropped(10, at)]];
    play(session.measurement.begin(), {
      count: 50,
      spacing: 100,
      reverse: losing([20, 29]),
      events,
    });
    elapse(1000);
    session.measurement.finished();
    expect(agreedSeconds(session)).toEqual([4, 0, 1]);
  });

  test.each([3_600_000, -3_600_000])('a clock step of %i ms adds and takes no time', (stepMs) => {
    const { measurement, intervals } = watchedSession();
    const localClock = (time) => (time >= 15_000 ? stepMs : 0);
    play(measurement.begin(), {
      count: 300,
      spacing: 100,
      localClock,
      forward: losing([140, 169]),
    });
    simulatedClocks.stepMs = stepMs;
    measurement.awaitingRepeat(60);
    elapse(45_000 - nowMs());
    simulatedClocks.stepMs = 0;
    elapse(15_000);
    measurement.stopped();
    const { startMs, endMs, counts } = measurement.total();
    expect([endMs - startMs, endMs]).toEqual([60_000, simulatedClocks.wallMs()]);
    expect(secondsOf(counts)).toEqual([26.925, 3, 30.075]);
    expect(intervals().map((each) => [each.startMs - startMs, each.endMs - each.startMs])).toEqual(
      [0, 0, stepMs, stepMs, stepMs, 0].map((step, index) => [index * 10_000 + step, 10_000]),
    );
  });
});

describe('the direction of a cut of 14 s', () => {
  test.each(['forward', 'reverse'])('is absent until proven, then corrected: %s', (way) => {
    const session = watchedSession({ 'measurement-interval': '5' });
    const scenario = { count: 300, spacing: 100, [way]: losing(52, [60, 199]) };
    play(session.measurement.begin({ stateful: true }), scenario);
    session.measurement.finished();
    const ratios = (summaries) => summaries.map((summary) => summary[way].lossRatio);
    expect(ratios(session.intervals())).toEqual([0, _, _, 100, 0, 0]);

    const corrected = session
      .intervals()
      .map((summary) => session.corrections().reduce(applyCorrection, summary));
    expect(ratios(corrected)).toEqual([0, 82, 100, 100, 0, 0]);
    expect(corrected.map((summary) => summary[way].lossBursts)).toEqual([0, 2, 1, 1, 0, 0]);
    expect(sum(corrected.map(({ unattributedLost }) => unattributedLost))).toBe(0);
    expect(session.measurement.total()[way]).toMatchObject({ lost: 141, lossRatio: 47 });
    expect(session.spans('unavailable', corrected)).toEqual([[6, 20, way]]);
    expect(session.spans('severely-errored', corrected)).toEqual([[6, 20, way]]);
  });

  test('corrected intervals add up to the total, whatever is lost each way', () => {
    const cut = fc.tuple(fc.integer({ min: 1, max: 60 }), fc.nat(30)).map(([a, n]) => [a, a + n]);
    const cuts = fc.array(cut, { maxLength: 3 });
    fc.assert(
      fc.property(cuts, cuts, fc.constantFrom(300, 4000), (forward, reverse, spacing) => {
        const { measurement, intervals, corrections } = watchedSession();
        const legs = { forward: losing(...forward), reverse: losing(...reverse) };
        play(measurement.begin({ stateful: true }), { count: 100, spacing, batch: 500, ...legs });
        measurement.finished();
        const corrected = intervals().map((each) => corrections().reduce(applyCorrection, each));
        const lostOf = (way) => sum(corrected.map((each) => each[way].lost ?? 0));
        const total = measurement.total();
        for (const way of ['forward', 'reverse']) {
          if (forward.length * reverse.length === 0) expect(lostOf(way)).toBe(total[way].lost);
          else expect(lostOf(way)).toBeLessThanOrEqual(total[way].lost);
        }
        expect(corrected.filter(({ unattributedLost }) => unattributedLost < 0)).toEqual([]);
      }),
      { numRuns: 30 },
    );
  });
});

describe('severely errored seconds', () => {
  const severeOf = (leaves, scenario) => {
    const session = watchedSession(leaves);
    play(session.measurement.begin({ stateful: true }), scenario);
    session.measurement.finished();
    return session.spans('severely-errored');
  };
  const halfThenMore = { count: 50, spacing: 100, reverse: losing([10, 14], [30, 32], [34, 36]) };

  test('are those above the ratio, and not those at it', () => {
    expect(severeOf({}, halfThenMore)).toEqual([[3, 4, 'reverse']]);
    expect(severeOf({ sla: { 'severe-loss-ratio': '60' } }, halfThenMore)).toEqual([]);
    expect(severeOf({ sla: { 'severe-loss-ratio': '49' } }, halfThenMore)).toHaveLength(2);
  });

  test('have no direction if only both together are above the ratio', () => {
    const legs = { forward: losing([10, 12]), reverse: losing([15, 17]) };
    expect(severeOf({}, { count: 50, spacing: 100, ...legs })).toEqual([[1, 2, _]]);
  });

  test('are whole seconds of the wall clock, whatever the intervals', () => {
    const scenario = { ...halfThenMore, reverse: losing([26, 35]), localClock: () => 400 };
    expect(severeOf({ 'measurement-interval': '0.3' }, scenario)).toEqual([[3, 4, 'reverse']]);
  });

  test('between slow probes take the outcome of the probe before', () => {
    expect(severeOf({}, { count: 5, spacing: 4000, forward: losing(2) })).toEqual([
      [8, 12, 'forward'],
    ]);
  });
});

test('each direction of a one-way session has its own outages, which count once where they meet', () => {
  const session = watchedSession(lossThreshold('reverse'));
  const { measurement } = session;
  measurement.attemptBegins();
  elapse(1000);
  measurement.unreachable('refused');
  const sinks = measurement.beginEach({ path: 'forward', hasBothDirections: true });
  // As in OWAMP, one direction is learnt well after the other.
  for (const [index, cut] of [losing([100, 149]), losing([130, 199])].entries()) {
    simulatedClocks.elapsedMs = 1000;
    play(sinks[index], { count: 290, spacing: 100, forward: cut });
  }
  elapse(1000);
  measurement.finished();
  expect(agreedSeconds(session)).toEqual([19, 11, 0]);
  expect(session.spans('unavailable')).toEqual([
    [0, 1, _],
    [11, 14, 'forward'],
    [14, 16, _],
    [16, 21, 'reverse'],
  ]);
  expect(session.spans('severely-errored')).toEqual([
    [0, 1, _],
    [11, 16, 'forward'],
    [14, 21, 'reverse'],
  ]);
  expect(session.crossings()).toEqual([true, false]);
});
