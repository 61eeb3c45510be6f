import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { cutSpans, dayMs, hourMs, openHistory, timeText } from '../support/stored-history.js';

const midnightMs = Date.UTC(2025, 5, 1);
const at = (seconds) => midnightMs + seconds * 1000;

function open(agent?: object) {
  const store = openHistory(undefined, agent);
  onTestFinished(store.close);
  return store;
}

/** The rule in its plainest form, over the measured seconds. Returns the unavailable ones. */
function unavailableSeconds(states, isErrored, consecutive) {
  const measured = [...states.keys()].filter((second) => !['off', 'rest'].includes(states[second]));
  let isUnavailable = false;
  return measured.filter((_, index) => {
    const next = measured.slice(index, index + consecutive);
    const differs = (second) => isErrored(states[second]) !== isUnavailable;
    if (next.length === consecutive && next.every(differs)) isUnavailable = !isUnavailable;
    return isUnavailable;
  });
}

const errors = ['forward', 'reverse', 'unknown'];
const schedules = fc.record({
  runs: fc.array(
    fc.tuple(
      fc.constantFrom('good', 'good', 'good', 'off', 'rest', ...errors),
      fc.integer({ min: 1, max: 14 }),
    ),
    { minLength: 5, maxLength: 30 },
  ),
  consecutive: fc.constantFrom(10, 10, 3, 1),
  intervalMs: fc.integer({ min: 2500, max: 30_000 }),
  /** Where midnight, the ends of the range and a window lie, and what is rolled up, in percent. */
  shares: fc.array(fc.nat(100), { minLength: 6, maxLength: 6 }),
});

test('each second has the state that a plain oracle gives it, whatever borders lie between', async () => {
  const store = open();
  let runNumber = 0;
  const property = fc.asyncProperty(
    schedules,
    async ({ runs, consecutive, intervalMs, shares }) => {
      const name = `s${runNumber++}`;
      const states = runs.flatMap(([state, length]) => Array(length).fill(state));
      const [midnight, rolled, ...ends] = shares.map((share) =>
        Math.floor((share * states.length) / 100),
      );
      const msOf = (second) => at(second - midnight);
      const [since, until] = [Math.min(ends[0], ends[1]), Math.max(ends[0], ends[1]) + 1];
      const [from, to] = [ends[2], ends[2] + 1 + (ends[3] >> 2)];
      const window = {
        name: 'w',
        'start-time': timeText(msOf(from)),
        'end-time': timeText(msOf(to)),
      };
      store.configure({ maintenance: [window], history: { 'max-age': 0 } });

      const spans = states.flatMap((state, second) => {
        const [startMs, endMs] = [msOf(second), msOf(second + 1)];
        if (state === 'rest') return [{ startMs, endMs, state: 'unmeasured' }];
        const direction = state === 'unknown' ? undefined : state;
        return errors.includes(state) ? cutSpans(startMs, endMs, { direction }) : [];
      });
      const session = store.session(name, { sla: { consecutive } });
      session.add(at(-3 * 86_400), at(-3 * 86_400) + 1, {
        spans: [{ startMs: 0, endMs: at(0), state: 'unmeasured' }],
      });
      for (let first = 0; first < states.length; first++) {
        if (states[first] === 'off') continue;
        const end = [...states, 'off'].indexOf('off', first);
        for (let ms = msOf(first); ms < msOf(end); ms += intervalMs) {
          session.add(ms, Math.min(ms + intervalMs, msOf(end)), { spans });
          if (ms <= msOf(rolled) && msOf(rolled) < ms + intervalMs) store.settle();
        }
        first = end;
      }

      const seconds = Array.from({ length: until - since }, (_, index) => since + index);
      const kept = seconds.filter((second) => second < from || second >= to);
      const measured = kept.filter((second) => ['good', ...errors].includes(states[second]));
      const unavailableBy = (...errored) =>
        unavailableSeconds(states, (state) => errored.includes(state), consecutive).filter(
          (second) => kept.includes(second),
        );
      const unavailable = unavailableBy(...errors);
      const errored = measured.filter((second) => errors.includes(states[second]));

      const [report] =
        (await store.report(msOf(since), msOf(until), { name, step: 7 })).session ?? [];
      if (!report) return void expect(measured).toEqual([]);
      const expected = {
        'available-seconds': measured.length - unavailable.length,
        'unavailable-seconds': unavailable.length,
        'severely-errored-seconds': errored.length,
        'excluded-seconds': seconds.length - kept.length,
        'unmeasured-seconds': kept.length - measured.length,
        'available-time': measured.length - errored.length,
        'unavailable-time': errored.length,
        'unmeasured-time': seconds.length - measured.length,
      };
      for (const [leaf, count] of Object.entries(expected)) {
        const ofSteps = report.step.reduce((sum, step) => sum + Number(step[leaf]), 0);
        expect([leaf, Number(report[leaf]), ofSteps]).toEqual([leaf, count, count]);
      }
      const inOutage = (second) =>
        report.outage?.some(
          (each) =>
            each['start-time'] <= timeText(msOf(second)) &&
            timeText(msOf(second)) < each['end-time'],
        );
      expect(seconds.filter(inOutage)).toEqual(unavailable);
      expect(report.availability === undefined).toBe(measured.length === 0);
      for (const direction of report['sent-packets'] ? ['forward', 'reverse'] : []) {
        const own = report[`${direction}-availability`];
        const proven = unavailableBy(direction).length;
        expect(Number(own['unavailable-seconds'])).toBe(proven);
        // A probe that is lost on the way out says nothing of the way back.
        const possible = unavailableBy(direction, 'unknown', 'forward').length;
        const isKnown = measured.length > 0 && possible === proven;
        expect(own.availability !== undefined).toBe(isKnown);
      }
    },
  );
  await fc.assert(property, { seed: 1563, numRuns: Number(process.env.REPORT_RUNS ?? 120) });
  expect(store.warnings).toEqual([]);
});

test('nine bad seconds are no outage, ten are, and nine good ones do not end it', async () => {
  const store = open();
  const spans = [
    ...cutSpans(at(20), at(29)),
    ...cutSpans(at(50), at(60), { direction: 'forward', reason: 'no route' }),
    ...cutSpans(at(69), at(70), { direction: 'forward' }),
  ];
  store.session('a').add(at(0), at(300), { spans });
  const [report] = (await store.report(at(0), at(400))).session;
  expect(report).toMatchObject({
    availability: '93.333333333',
    'unavailable-seconds': '20',
    'severely-errored-seconds': '20',
    'unmeasured-seconds': '100',
    'forward-availability': { availability: '93.333333333' },
    'reverse-availability': { availability: undefined, 'unavailable-seconds': '0' },
    outage: [
      {
        'start-time': timeText(at(50)),
        'end-time': timeText(at(70)),
        direction: 'forward',
        reason: 'no route',
      },
    ],
    unmeasured: [{ 'start-time': timeText(at(300)), reason: expect.stringMatching(/not running/) }],
  });
});

test('a range has the state that was decided days before it, or after it', async () => {
  const store = open();
  const session = store.session('a');
  const cutFor = (startMs, seconds) =>
    session.add(startMs, startMs + seconds * 1000, {
      spans: cutSpans(startMs, startMs + seconds * 1000),
    });
  cutFor(midnightMs, 4);
  cutFor(midnightMs + 9 * dayMs, 6);
  session.add(midnightMs + 30 * dayMs + hourMs, midnightMs + 30 * dayMs + hourMs + 9000);
  store.settle();
  const unavailableOn = async (day) =>
    (await store.report(midnightMs + day * dayMs, midnightMs + (day + 0.5) * dayMs)).session[0][
      'unavailable-seconds'
    ];
  expect([await unavailableOn(0), await unavailableOn(9), await unavailableOn(30)]).toEqual([
    '4',
    '6',
    '9',
  ]);
});
