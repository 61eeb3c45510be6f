import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { ms, simulate } from '../support/simulated-path.js';

const spacing = 10;
const dwell = 0.05;
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Delays are whole microseconds plus a part unique to the copy, so no two events tie. */
function randomPath({ seed, count, jitter, loss, copies }) {
  const random = seededRandom(seed);
  let unique = 0;
  const leg = (duplication) => {
    const delay = () => 10 + Math.floor(1000 * jitter * random()) / 1000 + (++unique % 499) / ms;
    if (random() < loss) return [];
    return random() < duplication ? [delay(), delay()] : [delay()];
  };
  return Array.from({ length: count }, () =>
    leg(copies).map((out) => ({ out, back: leg(copies) })),
  );
}

const replay = (path, more) =>
  simulate({
    count: path.length,
    forward: (probe) => path[probe].map(({ out }) => out),
    reverse: (probe, copy) => path[probe][copy].back,
    ...more,
  });

/** Each probe's first reply, or undefined. */
const firstReplies = (path) =>
  path.map((copies, probe) => {
    const replies = copies.flatMap(({ out, back }) => back.map((back) => ({ out, back })));
    const [first] = replies.sort((a, b) => a.out + a.back - b.out - b.back);
    const reflected = probe * spacing + first?.out;
    const arrived = reflected + dwell + first?.back;
    return first && { ...first, probe, reflected, arrived, copies: replies.length };
  });

/** RFC 4737 section 4.2.3, word for word. */
function extents(packets, sentAt, arrivedAt) {
  const order = packets.toSorted((a, b) => arrivedAt(a) - arrivedAt(b)).map(sentAt);
  return order.map((s, i) => i - order.findIndex((other) => other >= s)).filter((e) => e > 0);
}

const reordering = (found) => ({
  reordered: found.length,
  maxReorderingExtent: found.length > 0 ? Math.max(...found) : undefined,
});

function expectDelays(summary, series) {
  const delays = series.filter((delay) => !Number.isNaN(delay)).sort((a, b) => a - b);
  const mean = sum(delays) / delays.length;
  const steps = series.map((d, i) => Math.abs(d - series[i - 1])).filter((d) => !Number.isNaN(d));
  const at = (rank) => delays[Math.ceil((rank * delays.length) / 100) - 1];
  const near = (value, truth, share = 0) =>
    expect(Math.abs(value - truth)).toBeLessThanOrEqual(2 + share * Math.abs(truth));

  near(summary.delay.min, delays[0]);
  near(summary.delay.max, delays.at(-1));
  near(summary.delay.mean, mean);
  near(summary.delay.stddev, Math.sqrt(sum(delays.map((d) => (d - mean) ** 2)) / delays.length));
  for (const rank of [50, 95, 99]) near(summary.delay[`p${rank}`], at(rank), 0.01);
  for (const rank of [95, 99]) near(summary.pdv[`p${rank}`], at(rank) - delays[0], 0.01);
  if (steps.length === 0) return expect(summary.ipdv).toBeUndefined();
  near(summary.ipdv.mean, sum(steps) / steps.length);
  near(summary.ipdv.max, Math.max(...steps));
}

const paths = (choices = {}) =>
  fc
    .record({
      seed: fc.integer({ min: 1, max: 1e9 }),
      count: fc.integer({ min: 30, max: 500 }),
      jitter: fc.constantFrom(0.1, 4, 15, 60),
      loss: fc.constantFrom(0, 0.02, 0.3),
      copies: fc.constantFrom(0, 0.1),
      ...choices,
    })
    .map(randomPath);

test('round-trip figures equal those computed from the whole sample', () => {
  fc.assert(
    fc.property(paths(), fc.constantFrom(0, -270), (path, offset) => {
      const { total } = replay(path, { reflectorClock: () => offset });
      const firsts = firstReplies(path);
      const received = firsts.filter(Boolean);
      const pattern = firsts.map((first) => (first ? ' ' : 'x')).join('');
      const bursts = (pattern.match(/x+/g) ?? []).map((burst) => burst.length);

      expect(total.counts).toMatchObject({ sent: path.length, received: received.length });
      expect(total.roundTrip).toMatchObject({
        lost: sum(bursts),
        lossRatio: (100 * sum(bursts)) / path.length,
        lossBursts: bursts.length,
        longestLossBurst: Math.max(0, ...bursts),
        duplicates: sum(received.map(({ copies }) => copies - 1)),
        ...reordering(
          extents(
            received,
            (p) => p.probe,
            (p) => p.arrived,
          ),
        ),
      });
      const series = (delayOf) => firsts.map((first) => (first ? delayOf(first) * ms : NaN));
      expectDelays(
        total.roundTrip,
        series(({ out, back }) => out + back),
      );
      expectDelays(
        total.forward,
        series(({ out }) => out + offset),
      );
      expectDelays(
        total.reverse,
        series(({ back }) => back - offset),
      );
    }),
  );
});

test('reordering each way equals that of the whole sample', () => {
  fc.assert(
    fc.property(paths({ loss: fc.constant(0), copies: fc.constant(0) }), (path) => {
      const { forward, reverse } = replay(path).total;
      const packets = firstReplies(path);
      expect(forward).toMatchObject(
        reordering(
          extents(
            packets,
            (p) => p.probe,
            (p) => p.reflected,
          ),
        ),
      );
      expect(reverse).toMatchObject(
        reordering(
          extents(
            packets,
            (p) => p.reflected,
            (p) => p.arrived,
          ),
        ),
      );
    }),
  );
});

test('duplicates each way equal those of the whole sample', () => {
  fc.assert(
    fc.property(paths({ loss: fc.constant(0), copies: fc.constant(0.2) }), (path) => {
      const { forward, reverse } = replay(path).total;
      expect(forward.duplicates).toBe(path.flat().length - path.length);
      expect(reverse.duplicates).toBe(sum(path.flat().map(({ back }) => back.length - 1)));
    }),
  );
});

const trueLoss = (path) => ({
  forward: path.filter((copies) => copies.length === 0).length,
  reverse: path.filter((copies) => copies.length > 0 && copies.every((c) => !c.back.length)).length,
});
const answered = [{ out: 10, back: [10] }];

test('on a path that keeps order, every loss before the last reply gets its true direction', () => {
  fc.assert(
    fc.property(paths({ jitter: fc.constant(4), copies: fc.constant(0) }), (path) => {
      const { total, counters } = replay([...path, answered]);
      const truth = trueLoss(path);
      expect({ forward: total.forward.lost, reverse: total.reverse.lost }).toEqual(truth);
      expect(counters.lost).toEqual({ ...truth, unknown: 0 });
    }),
  );
});

test('under any reordering, no direction is given more loss than it had', () => {
  fc.assert(
    fc.property(paths({ copies: fc.constant(0) }), (path) => {
      const { total, counters } = replay([...path, ...Array(10).fill(answered)]);
      const truth = trueLoss(path);
      for (const direction of ['forward', 'reverse']) {
        expect(total[direction].lost).toBeLessThanOrEqual(truth[direction]);
        expect(counters.lost[direction]).toBeLessThanOrEqual(truth[direction]);
      }
    }),
    { numRuns: 300 },
  );
});

test('at every moment the directions sum to all loss, and no counter goes down', () => {
  fc.assert(
    fc.property(paths(), fc.constantFrom(40, 70, 3000), (path, lossTimeout) => {
      let before = [0, 0, 0];
      replay(path, {
        settings: { lossTimeoutNs: lossTimeout * ms },
        batch: 50,
        watch: ({ counters, total }) => {
          const now = Object.values(counters.lost);
          const isSound =
            sum(now) === total.roundTrip.lost &&
            total.forward.lost + total.reverse.lost <= total.roundTrip.lost &&
            now.every((count, index) => count >= before[index]);
          expect(isSound).toBe(true);
          before = now;
        },
      });
    }),
  );
});

test('each interval holds the packets sent in it, and each packet is settled once, in order', () => {
  fc.assert(
    fc.property(paths(), (path) => {
      const { intervals, records } = replay(path, { settings: { intervalNs: 250 * ms } });
      const firsts = firstReplies(path);
      expect(intervals).toHaveLength(Math.ceil(path.length / 25));
      for (const [index, { counts, roundTrip }] of intervals.entries()) {
        const own = firsts.slice(25 * index, 25 * (index + 1));
        const received = own.filter(Boolean).length;
        expect([counts.sent, counts.received]).toEqual([own.length, received]);
        expect(roundTrip.lost).toBe(own.length - received);
      }
      expect(records.map(({ sequence, outcome }) => [sequence, outcome])).toEqual(
        firsts.map((first, probe) => [probe, first ? 'received' : 'lost']),
      );
    }),
  );
});
