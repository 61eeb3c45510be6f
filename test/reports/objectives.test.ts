import { expect, onTestFinished, test } from 'vitest';
import { cutSpans, intervalSummary, openHistory, timeText } from '../support/stored-history.js';

const at = (seconds) => Date.UTC(2025, 5, 1) + seconds * 1000;
const objective = {
  availability: '99.0',
  'loss-ratio': '1.0',
  delay: '0.01',
  'delay-variation': '0.005',
};
const tenOf = (delayNs) => Array(10).fill(delayNs);

function open(agent?: object) {
  const store = openHistory(undefined, agent);
  onTestFinished(store.close);
  const verdicts = async (from = 0, to = 100, name = 'a') => {
    const [report] = (await store.report(at(from), at(to), { name })).session;
    return [report['objectives-met'], ...report.objective.map(({ verdict }) => verdict)];
  };
  return { ...store, verdicts };
}

test('a window takes its outage, loss and delay out of the verdicts, for the sessions that it names', async () => {
  const store = open();
  for (const name of ['a', 'b']) {
    const session = store.session(name, { objective });
    for (let second = 0; second < 100; second += 10) {
      const trouble = {
        delaysNs: tenOf(9e7),
        lost: { forward: 8 },
        spans: cutSpans(at(42), at(58)),
      };
      const isTroubled = second === 40 || second === 50;
      session.add(at(second), at(second + 10), isTroubled ? trouble : { delaysNs: tenOf(1e6) });
    }
  }
  store.settle();
  const missed = [false, 'missed', 'missed', 'missed', 'missed'];
  expect(await store.verdicts()).toEqual(missed);

  const window = {
    name: 'w',
    'start-time': timeText(at(41)),
    'end-time': timeText(at(59)),
    session: ['a'],
  };
  store.configure({ maintenance: [window] });
  expect(await store.verdicts()).toEqual([true, 'met', 'met', 'met', 'met']);
  expect(await store.verdicts(0, 100, 'b')).toEqual(missed);
  expect(await store.verdicts(45, 55)).toEqual([undefined, ...Array(4).fill('unknown')]);
  expect(await store.report(at(0), at(100), { name: 'a' })).toMatchObject({
    maintenance: [window],
    session: [
      {
        removed: true,
        'sent-packets': '80',
        'excluded-seconds': '18',
        'omitted-seconds': '2',
        'unavailable-time': '0.0',
      },
    ],
  });
});

test('a configured session of which nothing is stored has no verdict', async () => {
  const store = open();
  store.measurements.open({
    name: 'a',
    labels: {},
    settings: store.session('a', { objective }).settings,
  });
  expect(await store.verdicts()).toEqual([undefined, ...Array(4).fill('unknown')]);
});

test('an outage in which no probe could be sent counts against the loss objective', async () => {
  const store = open();
  const session = store.session('a', { objective: { 'loss-ratio': '1.0' } });
  session.add(at(0), at(50), { delaysNs: tenOf(1e6) });
  session.add(at(50), at(100), { delaysNs: [], spans: cutSpans(at(50), at(100)) });
  session.add(at(100), at(200), { delaysNs: [], spans: cutSpans(at(100), at(200)) });
  const [report] = (await store.report(at(0), at(100))).session;
  expect(report.objective).toMatchObject([{ value: '50.0', verdict: 'missed' }]);
  const [mostlyOut] = (await store.report(at(0), at(200))).session;
  expect(mostlyOut['round-trip']).toMatchObject({ 'lost-packets': '0', 'loss-ratio': undefined });
});

test('a one-way session is judged by its worse direction, and its delay only between synchronised clocks', async () => {
  const store = open();
  const oneWay = { ...intervalSummary(at(0), at(100), { delaysNs: tenOf(2e7) }), roundTrip: {} };
  store.session('a', { objective: { delay: '0.01' } }).addSummary(oneWay);
  store
    .session('b', { objective: { delay: '1.0' } })
    .addSummary({ ...oneWay, synchronized: false });
  const [a, b] = (await store.report(at(0), at(100))).session;
  expect(a.objective).toMatchObject([{ value: '0.012', verdict: 'missed' }]);
  expect(b.objective).toMatchObject([{ value: undefined, verdict: 'unknown' }]);
});

/** The verdicts on 100 s in which these packets were counted, and an outage had no probes. */
async function verdictsOn(counts: object, lost: number, outageSeconds = 0) {
  const store = open();
  const session = store.session('a', { objective: { availability: '50.0', 'loss-ratio': '12.0' } });
  const spans = outageSeconds > 0 ? cutSpans(at(0), at(outageSeconds)) : undefined;
  const delaysNs = Array(100 - lost).fill(1e6);
  const summary = intervalSummary(at(0), at(100), { delaysNs, lost: { forward: lost }, spans });
  session.addSummary({ ...summary, counts: { ...summary.counts, ...counts } });
  return store.verdicts();
}

test('unsent probes add to the loss of those that were sent', async () => {
  expect(await verdictsOn({}, 10)).toEqual([true, 'met', 'met']);
  expect(await verdictsOn({ unsent: 11 }, 10, 10)).toEqual([false, 'met', 'missed']);
});

test('an outage and loss that may together miss the objective do not meet it', async () => {
  expect(await verdictsOn({}, 1, 10)).toEqual([true, 'met', 'met']);
  expect(await verdictsOn({}, 10, 10)).toEqual([undefined, 'met', 'unknown']);
});

test('a resolver that answers with errors meets no objective', async () => {
  expect(await verdictsOn({ errorResponses: 100 }, 0)).toEqual([false, 'unknown', 'missed']);
});

test('a range that is mostly unmeasured meets no objective', async () => {
  const store = open();
  store.session('a', { objective }).add(at(0), at(60), { delaysNs: tenOf(1e6) });
  expect(await store.verdicts(0, 100)).toEqual([true, ...Array(4).fill('met')]);
  expect(await store.verdicts(0, 200)).toEqual([undefined, ...Array(4).fill('unknown')]);
});

test('a short window that takes a long interval with it does not hide that interval’s loss', async () => {
  const window = { name: 'w', 'start-time': timeText(at(3)), 'end-time': timeText(at(4)) };
  const store = open({ maintenance: [window] });
  const session = store.session('a', { objective });
  session.add(at(0), at(50), { delaysNs: tenOf(1e6), lost: { forward: 3 } });
  session.add(at(50), at(100), { delaysNs: tenOf(1e6) });
  expect(await store.verdicts()).toEqual([undefined, 'met', 'unknown', 'unknown', 'unknown']);
});
