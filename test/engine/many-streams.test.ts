import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventLog } from '../../src/engine/events/event-log.js';
import { BatchingDispatcher, deliverHeldEvents } from '../../src/engine/scale/index.js';
import { blankReply, StreamTotals, Recorder } from '../../src/stats/index.js';
import { every } from './drivers.js';
import { Simulation } from './simulation.js';

const [ms, second] = [1e6, 1e9];
const intervalMs = 2000;
const lossTimeoutMs = 1000;
const minTimeoutMs = 200;
const settings = {
  intervalNs: intervalMs * ms,
  lossTimeoutNs: lossTimeoutMs * ms,
  assumeSynchronized: true,
  percentiles: [],
  timer: 'rfc6298',
  minTimeoutNs: minTimeoutMs * ms,
  missedProbes: 3,
};
const wall = (at) => ({ seconds: 1000 + Math.floor(at / second), nanoseconds: at % second });
const listener = () => ({ counters: { sentPackets: 0, receivedPackets: 0 }, onSettled() {} });

/** A summary's distributions are used again once its interval has closed, so their figures are copied. */
const copyOf = (summary) =>
  JSON.parse(
    JSON.stringify(summary, (key, value) =>
      key === 'delays' ? [value.count, value.min, value.mean, value.max, value.stddev] : value,
    ),
  );

/** Each probe is answered after its delay or else lost, and read within `rest`. In milliseconds. */
function play(delays, { bystanders = 0, rest = 1, gap = 100, each = undefined } = {}) {
  const [streams, log, totals] = [
    new BatchingDispatcher(),
    new EventLog(),
    new StreamTotals({}, settings),
  ];
  const [intervals, verdicts, unread] = [[], [], []];
  let [tick, readUntil] = [0, 0];
  const sink = new Recorder(totals, {
    intervalClosed: (summary) => intervals.push(copyOf(summary)),
    livenessChanged: (silent) => verdicts.push({ tick, isSilent: silent !== undefined }),
  });
  const others = Array.from({ length: bystanders }, () => streams.add(listener(), {}));
  const id = streams.add(listener(), sink);

  log.started(id, 0, wall(0));
  for (; tick <= delays.length * gap + 1400; tick++) {
    const at = tick * ms;
    if (tick % gap === 0 && tick / gap < delays.length) log.sent(id, tick / gap, at, wall(at));
    delays.forEach((delay, sequence) => {
      if (delay === null || sequence * gap + delay !== tick) return;
      const { seconds, nanoseconds } = wall(at);
      unread.push({
        ...blankReply(),
        sequence,
        atNs: at,
        t4Seconds: seconds,
        t4Nanos: nanoseconds,
      });
    });
    if (tick % rest === 0) {
      for (const reply of unread.splice(0)) log.replied(id, reply);
      readUntil = at;
    }
    if (tick % 50 !== 0) continue;
    streams.dispatch(log.take(), readUntil);
    each?.({ tick, sink, totals, dismiss: () => others.forEach((other) => streams.end(other)) });
  }
  for (const reply of unread) log.replied(id, reply);
  streams.dispatch(log.take(), tick * ms);
  streams.end(id);
  return { intervals, total: copyOf(totals.summarize()), verdicts };
}

const atScale = { bystanders: 2500, rest: 700 };
const prompt = (count) => Array(count).fill(5);

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** When each answered probe was sent and when its reply arrived. */
const exchangesOf = (delays, gap) =>
  delays.flatMap((delay, sequence) =>
    delay === null ? [] : { delay, sentAt: sequence * gap, arrivedAt: sequence * gap + delay },
  );

/**
 * A late reply counts in its probe's interval while that is open, and else in the interval in which
 * the reply is read. Returns the range of the late replies counted in the intervals up to `endMs`.
 */
function lateRange(exchanges, endMs, rest) {
  const late = exchanges.filter(({ delay }) => delay > lossTimeoutMs);
  return [
    late.filter(({ arrivedAt }) => arrivedAt + rest < endMs).length,
    late.filter(({ sentAt }) => sentAt < endMs).length,
  ];
}

/**
 * A probe's adaptive timeout depends on which replies had been read when it was sent. Whatever that
 * timeout, only a probe that outlasts the least timeout or is overtaken can be suspected.
 */
function suspectable(exchanges, fromMs, endMs) {
  const isOvertaken = ({ sentAt, arrivedAt }) =>
    exchanges.some((other) => other.sentAt > sentAt && other.arrivedAt < arrivedAt);
  return exchanges
    .filter(({ sentAt, delay }) => sentAt >= fromMs && sentAt < endMs && delay <= lossTimeoutMs)
    .filter((exchange) => exchange.delay > minTimeoutMs || isOvertaken(exchange)).length;
}

const within = (least, most) =>
  expect.toSatisfy((count) => count >= least && count <= most, `from ${least} to ${most}`);

const withCounts = (summary, counts) => ({ ...summary, counts: { ...summary.counts, ...counts } });

test('among thousands of streams the figures are the same, except for two bounded counts', () => {
  const quick = fc.integer({ min: 1, max: 10 });
  const any = fc.option(fc.integer({ min: 1, max: 1300 }));
  // On a path with few slow replies, the bounds leave little or no room.
  const delays = fc.constantFrom(1, 30).chain((weight) =>
    fc.array(fc.oneof(any, { arbitrary: quick, weight }), {
      minLength: 10,
      maxLength: 120,
      size: 'max',
    }),
  );
  fc.assert(
    fc.property(
      delays,
      fc.constantFrom(1, 700, 1500),
      fc.constantFrom(5, 100),
      (all, rest, gap) => {
        const [alone, batched] = [play(all, { gap }), play(all, { ...atScale, rest, gap })];
        const exchanges = exchangesOf(all, gap);
        const lateBefore = (index) =>
          sum(batched.intervals.slice(0, index).map(({ counts }) => counts.late));

        expect(batched.intervals).toEqual(
          alone.intervals.map((summary, index) => {
            const [fromMs, endMs] = [index * intervalMs, (index + 1) * intervalMs];
            const [least, most] = lateRange(exchanges, endMs, rest);
            return withCounts(summary, {
              late: within(least - lateBefore(index), most - lateBefore(index)),
              falseSuspicions: within(0, suspectable(exchanges, fromMs, endMs)),
            });
          }),
        );
        const falseSuspicions = sum(batched.intervals.map(({ counts }) => counts.falseSuspicions));
        expect(batched.total).toEqual(withCounts(alone.total, { falseSuspicions }));
      },
    ),
    { numRuns: 60 },
  );
});

test('a fast stream that gets no replies overflows its slot, and loses no event', () => {
  const { counts, roundTrip } = play(Array(600).fill(null), { ...atScale, gap: 1 }).total;
  expect([counts.sent, roundTrip.lost]).toEqual([600, 600]);
});

test('a steady stream’s events are held, but not from a reader', () => {
  const lags = (reads) => {
    const seen = [];
    const each = ({ tick, sink, totals }) => {
      if (reads) deliverHeldEvents(sink);
      if (tick < 10_000) seen.push(Math.ceil(tick / 100) - totals.counters.received);
    };
    play(prompt(100), { bystanders: 2500, each });
    return Math.max(...seen);
  };
  expect(lags(false)).toBeGreaterThan(10);
  expect(lags(false)).toBeLessThan(20);
  expect(lags(true)).toBe(0);
});

test('an outage and its end show as soon as the socket has been read', () => {
  const delays = [...prompt(52), ...Array(60).fill(null), ...prompt(60)];
  const changes = (options) => play(delays, options).verdicts.slice(0, 3);
  const [alone, batched] = [changes({}), changes(atScale)];
  expect(batched.map(({ isSilent }) => isSilent)).toEqual([false, true, false]);
  for (const [index, { tick }] of batched.entries()) {
    expect(tick - alone[index].tick).toBeLessThanOrEqual(atScale.rest);
  }
});

test('when the other streams have ended, no event is held', () => {
  const received = new Map();
  const each = ({ tick, totals, dismiss }) => {
    if (tick === 3000) dismiss();
    received.set(tick, totals.counters.received);
  };
  play(prompt(50), { bystanders: 2500, each });
  expect(received.get(2950)).toBeLessThan(30);
  expect([received.get(3050), received.get(3150)]).toEqual([31, 32]);
});

test.each([
  [0, true, 'kernel'],
  [2500, false, 'kernel'],
  [2500, true, 'user'],
])('among %i others, with overload %s, T1 is the %s’s', (others, isOverloaded, source) => {
  const path = new Simulation();
  path.load.isOverloaded = isOverloaded;
  const { total } = path.start({ schedule: every(0.2), count: 20 });
  path.addIdleStreams(others);
  path.pass(5000);
  expect(total()).toMatchObject({ timestampSource: source, counts: { sent: 20, received: 20 } });
});
