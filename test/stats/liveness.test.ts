import { describe, expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { losing, ms, simulate } from '../support/simulated-path.js';

const answers = (verdicts) => verdicts.map(({ isAnswering }) => isAnswering);

describe.each(['peak-hopper', 'rfc6298'])(
  'with the %s timer, 10 ms apart on a 20 ms path',
  (timer) => {
    function jittery(seed, loss) {
      const random = seededRandom(seed);
      return () => (random() < loss ? [] : 8 - 2 * Math.log(random()));
    }

    test('a cut shows within 250 ms, 50 ms batches included, and so does its end', () => {
      for (let cut = 200; cut < 220; cut++) {
        const leg = jittery(cut, 0);
        const forward = (probe) => (probe >= cut && probe < 300 ? [] : leg());
        const run = simulate({ count: 350, forward, reverse: leg, batch: 50, settings: { timer } });
        expect(answers(run.verdicts)).toEqual([true, false, true]);
        // The cut may have come just after the last probe that passed.
        expect(run.verdicts[1].time - (cut - 1) * 10).toBeLessThanOrEqual(250);
        expect(run.verdicts[2].time).toBeLessThanOrEqual(3100);
      }
    });

    test('an hour of jitter and 1% loss raises no false alarm', () => {
      const leg = jittery(7, 0.005);
      const run = simulate({ count: 360_000, forward: leg, reverse: leg, settings: { timer } });
      expect(run.total.roundTrip.lossRatio).toBeCloseTo(1, 1);
      expect(answers(run.verdicts)).toEqual([true]);
      expect(run.total.counts.unavailableTime).toBe(0);
    });
  },
);

test('a suspicion by the timer that proves wrong is counted, and touches no loss figure', () => {
  const stalled = (probe) => (probe >= 100 ? Math.max(10, 1400 - 10 * probe) : 10);
  const { total, verdicts } = simulate({ count: 300, forward: stalled });
  expect(answers(verdicts)).toEqual([true, false, true]);
  expect(total.counts.falseSuspicions).toBeGreaterThanOrEqual(5);
  expect([total.roundTrip.lost, total.counts.unavailableTime]).toEqual([0, 0]);
});

test('RACK suspects an overtaken probe before the timer, and widens its window when wrong', () => {
  const forward = (probe) => (probe % 50 === 20 ? 22 : 10);
  const { total, verdicts } = simulate({ count: 1000, forward });
  expect(total.counts).toMatchObject({ reordered: 20, falseSuspicions: 2 });
  expect(answers(verdicts)).toEqual([true]);
});

test('fewer misses in a row than missed-probes raise no alarm', () => {
  const scenario = { count: 50, spacing: 1000, forward: losing([10, 13]) };
  expect(answers(simulate(scenario).verdicts)).toEqual([true]);
  const keen = simulate({ ...scenario, settings: { missedProbes: 4 } });
  expect(answers(keen.verdicts)).toEqual([true, false, true]);
  expect(keen.total.counts.unavailableTime).toBe(4000 * ms);
});

test('a peer that never answers is silent at the first loss, however slow the stream', () => {
  const { verdicts } = simulate({ count: 2, spacing: 60_000, forward: () => [] });
  expect(verdicts).toEqual([{ time: 3000, isAnswering: false, cause: undefined }]);
});

test('silence names its latest cause, and none from before the last reply', () => {
  const { verdicts } = simulate({
    count: 300,
    forward: losing([100, 299]),
    events: [
      [500, (sink, at) => sink.invalid(at, 'old news')],
      [2000, (sink, at) => sink.icmpError(at, 'nothing listens')],
      [2500, (sink, at) => sink.icmpError(at, 'nothing listens')],
    ],
  });
  expect(verdicts.slice(1).map(({ cause }) => cause)).toEqual([undefined, 'nothing listens']);
});

test('probes that cannot be sent make the peer silent and unavailable, and are not loss', () => {
  const unsent = (sink, at) => sink.unsent(at, 'no route');
  const events = Array.from({ length: 100 }, (_, index) => [100 + 10 * index, unsent]);
  const { total, verdicts } = simulate({ count: 10, events });
  expect(verdicts.at(-1)).toMatchObject({ isAnswering: false, cause: 'no route' });
  expect(total.counts).toMatchObject({
    sent: 10,
    skipped: 0,
    unsent: 100,
    unavailableTime: 1000 * ms,
  });
  expect(total.roundTrip.lost).toBe(0);
});
