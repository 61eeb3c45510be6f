import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BitReader, BitWriter } from '../../src/stats/roll-up/bit-stream.js';
import { holdsTurnOfMonth } from '../../src/store/history/periods.js';
import { setPragma } from '../../src/store/sqlite.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';
import {
  cutSpans,
  dayMs,
  hourMs,
  minuteMs,
  openHistory,
  timeText,
} from '../support/stored-history.js';

const juneMs = Date.UTC(2025, 5, 1);
const julyMs = Date.UTC(2025, 6, 1);

function open(agent?: object, stateDir?: string) {
  const store = openHistory(stateDir, agent);
  onTestFinished(store.close);
  return store;
}

const exactPercentile = (sorted, rank) =>
  sorted[Math.ceil((Math.round(rank * 1000) * sorted.length) / 100_000) - 1];

test('numbers of any size come back from their codes', () => {
  const numbers = [0, 1, 255, 2 ** 24 - 1, 2 ** 24, 2 ** 31, 2 ** 32 + 1, 2 ** 45 + 12_345];
  const writer = new BitWriter();
  for (const number of numbers) {
    writer.put(number);
    writer.putSigned(-number, 7);
  }
  const reader = new BitReader(writer.finish());
  for (const number of numbers) {
    expect([reader.take(), 0 - reader.takeSigned(7)]).toEqual([number, number]);
  }
  expect(() => reader.take()).toThrow('cut short');
});

test("a month's percentiles are within 1% of those of its samples, from roll-ups alone", async () => {
  const store = open({ history: { 'max-age': 0 } });
  const session = store.session('a', { percentile: ['1.0', '99.9'] });
  const random = seededRandom(14);
  const samples = [];
  for (let startMs = juneMs, index = 0; startMs < julyMs; startMs += 3 * hourMs, index++) {
    // The floor falls and the route changes, so that buckets must move. Some intervals stay exact.
    const floorNs = 2e7 - 1000 * index + (index % 50 === 7 ? 8e6 : 0);
    const spreadNs = index % 11 === 0 ? 4e6 : 5e4;
    const delaysNs = Array.from({ length: index % 3 === 0 ? 60 : 700 }, () =>
      Math.round(floorNs + spreadNs * (random() ** -0.5 - 1)),
    );
    samples.push(...delaysNs);
    session.add(startMs, startMs + 3 * hourMs, { delaysNs });
    if (index % 5 === 0) store.settle();
  }
  store.settle();
  expect(store.tables.intervals.lastId).toBe(0);

  const [report] = (await store.report(juneMs, julyMs)).session;
  const { delay, pdv } = report['round-trip'];
  const sorted = Float64Array.from(samples).sort();
  const [low, high] = delay.percentile.map(({ value }) => value);
  const errorOf = (text, exactNs) => Math.abs((Number(text) * 1e9) / exactNs - 1);
  for (const [rank, text] of [
    [1, low],
    [50, delay.p50],
    [95, delay.p95],
    [99, delay.p99],
    [99.9, high],
  ]) {
    expect(errorOf(text, exactPercentile(sorted, rank))).toBeLessThan(0.008);
  }
  for (const rank of [95, 99]) {
    expect(errorOf(pdv[`p${rank}`], exactPercentile(sorted, rank) - sorted[0])).toBeLessThan(0.008);
  }
  expect(errorOf(report.forward.delay.p99, 0.4 * exactPercentile(sorted, 99))).toBeLessThan(0.008);
  const mean = samples.reduce((sum, each) => sum + each, 0) / samples.length;
  const stddev = Math.sqrt(
    samples.reduce((sum, each) => sum + (each - mean) ** 2, 0) / samples.length,
  );
  const exact = [sorted[0], sorted.at(-1), mean, stddev];
  ['min', 'max', 'mean', 'stddev'].forEach((leaf, index) =>
    expect(errorOf(delay[leaf], exact[index])).toBeLessThan(1e-6),
  );
  expect(report['rcv-packets']).toBe(`${samples.length}`);
});

test('a full history gives up its fine data, and months and windows stay exact', async () => {
  const stateDir = scratchFolder();
  const [fromMs, toMs] = [juneMs + 9 * dayMs + 135 * minuteMs, juneMs + 9 * dayMs + 225 * minuteMs];
  const window = { name: 'w', 'start-time': timeText(fromMs), 'end-time': timeText(toMs) };
  const store = openHistory(stateDir, { maintenance: [window], history: { 'max-size': 1 } });
  const session = store.session('a');
  const cutMs = juneMs + 4 * dayMs + 1000;
  const spans = cutSpans(cutMs, cutMs + 77_000);
  for (let startMs = juneMs - dayMs; startMs < julyMs + dayMs; startMs += 15 * minuteMs) {
    session.add(startMs, startMs + 15 * minuteMs, { spans });
  }
  store.settle();
  // A lower limit than the model allows stands in for the years that would fill a mebibyte.
  const { history } = store.measurements;
  history.limit({ ...history.limits, maxBytes: 300_000 });
  store.settle();

  for (const offsetHours of [0, -12, 14, 5.75, -3.5]) {
    const [report] = (
      await store.report(juneMs - offsetHours * hourMs, julyMs - offsetHours * hourMs)
    ).session;
    expect(report).toMatchObject({
      'sent-packets': `${30 * 96 - 6}`,
      'unavailable-seconds': '77',
      'excluded-seconds': '5400',
      'unmeasured-seconds': '0',
      'omitted-seconds': undefined,
    });
  }
  const [hour] = (await store.report(cutMs + 30_000, cutMs + hourMs)).session;
  expect(hour).toMatchObject({ 'unavailable-seconds': '47', 'omitted-seconds': '3570' });
  expect(hour['sent-packets']).toBeUndefined();
  const [{ step }] = (await store.report(juneMs + 4 * dayMs, juneMs + 5 * dayMs, { step: 43_200 }))
    .session;
  expect(step.map((each) => [each['sent-packets'], each.coarse])).toEqual([
    ['96', true],
    [undefined, undefined],
  ]);
  expect(store.measurements.getHistory({ limit: 1000 }).interval.length).toBeGreaterThan(50);
  store.close();
  expect(statSync(join(stateDir, 'history.db')).size).toBeLessThanOrEqual(300_000);
});

test('the quarter hours are kept where any time zone begins a month', () => {
  const offsets = Intl.supportedValuesOf('timeZone').flatMap((timeZone) => {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    return [Date.UTC(2026, 0), Date.UTC(2026, 6)].map(
      (ms) => format.format(ms).split('GMT')[1] || 'Z',
    );
  });
  for (const offset of new Set(offsets)) {
    const turnMs = Date.parse(`2026-03-01T00:00:00${offset}`);
    for (const lengthMs of [hourMs, dayMs].filter((each) => turnMs % each > 0)) {
      expect(holdsTurnOfMonth(turnMs - (turnMs % lengthMs), lengthMs), offset).toBe(true);
    }
  }
  expect(holdsTurnOfMonth(Date.UTC(2026, 2, 2), dayMs)).toBe(false);
});

test('a direction that is proven late reaches intervals, roll-ups and outages', async () => {
  const store = open();
  const session = store.session('a');
  const at = (seconds) => juneMs + (seconds - 200) * 1000;
  const spans = cutSpans(at(5), at(400));
  for (let second = 0; second < 400; second += 10) {
    const delaysNs = second === 0 ? [1e6, 1e6, 1e6, 1e6, 1e6] : [];
    session.add(at(second), at(second + 10), {
      delaysNs,
      lost: { unknown: 10 - delaysNs.length },
      spans,
    });
    if (second === 300) store.settle();
  }
  const read = async () => (await store.report(at(-86_400), at(86_400))).session[0];
  const before = await read();
  expect([before.forward['loss-ratio'], before['forward-availability'].availability]).toEqual([
    undefined,
    undefined,
  ]);

  session.correct({
    startMs: at(5),
    endMs: at(400),
    lost: { forward: 395, reverse: 0 },
    addedToFirst: { forward: 5, reverse: 0 },
  });
  const proven = {
    'unattributed-lost-packets': '0',
    forward: { 'lost-packets': '395', 'loss-ratio': '98.75' },
    reverse: { 'loss-ratio': '0.0' },
    'reverse-availability': { availability: undefined, 'unavailable-seconds': '0' },
    outage: [{ direction: 'forward' }],
  };
  expect(await read()).toMatchObject(proven);
  const { interval } = store.measurements.getHistory({ limit: 100 });
  expect(interval.map(({ forward }) => forward['loss-ratio'])).toEqual([
    '50.0',
    ...Array(39).fill('100.0'),
  ]);
  store.configure({ history: { 'max-age': 0 } });
  store.settle();
  expect(await read()).toMatchObject(proven);
});

test('rolling up that fails half way counts nothing twice, here or after a restart', async () => {
  const stateDir = scratchFolder();
  const first = openHistory(stateDir);
  const session = first.session('a');
  for (let index = 0; index < 300; index++) {
    session.add(juneMs + index * hourMs, juneMs + (index + 1) * hourMs);
  }
  first.measurements.getHistory({ limit: 1 });
  setPragma(first.tables.database, `max_page_count = ${first.tables.usedBytes / 4096 + 5}`);
  expect(first.settle).toThrow('full');
  const sentIn = async (store) => (await store.report(juneMs, julyMs)).session[0]['sent-packets'];
  expect(await sentIn(first)).toBe('300');
  first.close();
  const second = open({ history: { 'max-age': 0 } }, stateDir);
  second.settle();
  expect(await sentIn(second)).toBe('300');
});

test('by itself the history rolls up, drops intervals and then roll-ups as they age', async () => {
  vi.useFakeTimers({
    now: juneMs,
    toFake: ['Date', 'setTimeout', 'setInterval', 'clearTimeout', 'clearInterval'],
  });
  onTestFinished(() => void vi.useRealTimers());
  const store = open({ history: { 'max-age': 60, 'roll-up-age': 86_400 } });
  store.session('mesh', {}, '::1').add(juneMs - 10_000, juneMs);
  const stored = async () =>
    (await store.report(juneMs - dayMs, juneMs)).session?.map(({ member }) => member);
  vi.advanceTimersByTime(3 * minuteMs);
  expect([store.tables.intervals.lastId, await stored()]).toEqual([0, ['::1']]);
  vi.setSystemTime(juneMs + dayMs);
  vi.advanceTimersByTime(3 * minuteMs);
  expect([await stored(), store.tables.series.list()]).toEqual([undefined, []]);
});

test('clearing a name takes its roll-ups, and no others', async () => {
  const store = open();
  for (const name of ['a', 'b']) store.session(name).add(juneMs, juneMs + hourMs);
  store.settle();
  await store.measurements.clearHistory({ name: 'a' });
  expect((await store.report(juneMs, julyMs)).session.map(({ name }) => name)).toEqual(['b']);
});

test('with little room for each session only days are rolled up, and with less the log says so', async () => {
  const store = open({ history: { 'max-size': 1, 'max-age': 0 } });
  const session = store.session('a');
  const run = (count) => {
    for (let index = 0; index < count; index++) {
      store.measurements.open({ name: `s${index}`, labels: {}, settings: session.settings });
    }
    session.add(juneMs, juneMs + hourMs);
    session.add(juneMs + hourMs, juneMs + 2 * hourMs);
    store.settle();
  };
  run(9);
  const sentIn = async (lengthMs) =>
    (await store.report(juneMs, juneMs + lengthMs, { name: 'a' })).session[0]['sent-packets'];
  expect([await sentIn(dayMs), await sentIn(hourMs), store.warnings]).toEqual(['2', undefined, []]);
  run(60);
  expect(store.warnings).toMatchObject([
    { sessions: 69, message: expect.stringMatching(/too small/) },
  ]);
});
