import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventLog } from '../../src/engine/events/event-log.js';
import { BatchingDispatcher, deliverHeldEvents } from '../../src/engine/scale/index.js';
import { blankReply, Ledger, Recorder } from '../../src/stats/index.js';
import { every } from './drivers.js';
import { Simulation } from './simulation.js';

const [ms, second] = [1e6, 1e9];
const settings = {
  interval: 2 * second,
  lossTimeout: second,
  assumeSynchronized: true,
  percentiles: [],
  timer: 'rfc6298',
  minTimeout: 200 * ms,
  missedProbes: 3,
};
const wall = (at) => ({ seconds: 1000 + Math.floor(at / second), nanoseconds: at % second });
const listener = () => ({ counters: { sentPackets: 0, receivedPackets: 0 }, onSettled() {} });

/** Each probe is answered after its delay or else lost, and read within `rest`. In milliseconds. */
function play(delays, { bystanders = 0, rest = 1, gap = 100, each = undefined } = {}) {
  const [streams, log, ledger] = [
    new BatchingDispatcher(),
    new EventLog(),
    new Ledger({}, settings),
  ];
  const [intervals, verdicts, unread] = [[], [], []];
  let [tick, readUntil] = [0, 0];
  const sink = new Recorder(ledger, {
    // A late reply counts in its own interval only while that is open, so only its total is fixed.
    intervalClosed: (summary) =>
      intervals.push({ ...summary, counts: { ...summary.counts, late: 0, falseSuspicions: 0 } }),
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
      unread.push({ ...blankReply(), sequence, at, t4Seconds: seconds, t4Nanos: nanoseconds });
    });
    if (tick % rest === 0) {
      for (const reply of unread.splice(0)) log.replied(id, reply);
      readUntil = at;
    }
    if (tick % 50 !== 0) continue;
    streams.dispatch(log.take(), readUntil);
    each?.({ tick, sink, ledger, dismiss: () => others.forEach((other) => streams.end(other)) });
  }
  for (const reply of unread) log.replied(id, reply);
  streams.dispatch(log.take(), tick * ms);
  streams.end(id);
  const { counts, ...total } = ledger.summarize();
  return { figures: { intervals, total, counts: { ...counts, falseSuspicions: 0 } }, verdicts };
}

const crowd = { bystanders: 2500, rest: 700 };
const prompt = (count) => Array(count).fill(5);

test('among thousands of streams the figures are the same, however late replies are read', () => {
  const delay = fc.oneof(
    fc.option(fc.integer({ min: 1, max: 1300 })),
    fc.nat(9).map((n) => n + 1),
  );
  const delays = fc.array(delay, { minLength: 10, maxLength: 120, size: 'max' });
  fc.assert(
    fc.property(
      delays,
      fc.constantFrom(1, 700, 1500),
      fc.constantFrom(5, 100),
      (all, rest, gap) => {
        expect(play(all, { ...crowd, rest, gap }).figures).toEqual(play(all, { gap }).figures);
      },
    ),
    { numRuns: 40 },
  );
});

test('a fast stream that gets no replies overflows its room, and loses no event', () => {
  const { counts, total } = play(Array(600).fill(null), { ...crowd, gap: 1 }).figures;
  expect([counts.sent, total.roundTrip.lost]).toEqual([600, 600]);
});

test('routine packets wait to be booked, but not for a reader', () => {
  const lags = (reads) => {
    const seen = [];
    const each = ({ tick, sink, ledger }) => {
      if (reads) deliverHeldEvents(sink);
      if (tick < 10_000) seen.push(Math.ceil(tick / 100) - ledger.counters.received);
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
  const [alone, crowded] = [changes({}), changes(crowd)];
  expect(crowded.map(({ isSilent }) => isSilent)).toEqual([false, true, false]);
  for (const [index, { tick }] of crowded.entries()) {
    expect(tick - alone[index].tick).toBeLessThanOrEqual(crowd.rest);
  }
});

test('when the crowd has gone, nothing waits any more', () => {
  const received = new Map();
  const each = ({ tick, ledger, dismiss }) => {
    if (tick === 3000) dismiss();
    received.set(tick, ledger.counters.received);
  };
  play(prompt(50), { bystanders: 2500, each });
  expect(received.get(2950)).toBeLessThan(30);
  expect([received.get(3050), received.get(3150)]).toEqual([31, 32]);
});

test.each([
  [0, true, 'kernel'],
  [2500, false, 'kernel'],
  [2500, true, 'user'],
])('among %i others, with strain %s, T1 is the %s’s', (others, isStrained, source) => {
  const path = new Simulation();
  path.load.isStrained = isStrained;
  const { total } = path.start({ schedule: every(0.2), count: 20 });
  path.addIdleStreams(others);
  path.pass(5000);
  expect(total()).toMatchObject({ timestampSource: source, counts: { sent: 20, received: 20 } });
});
