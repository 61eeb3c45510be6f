import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { dayMs, intervalSummary, openHistory } from '../support/stored-history.js';
import { packSummary } from '../../src/stats/index.js';

test.each([1, 2])(
  'a history of format %i is reported on, before and after it is rolled up',
  async (format) => {
    const [stateDir, fixture] = [scratchFolder(), `test/fixtures/store/history-format-${format}`];
    copyFileSync(`${fixture}.db`, join(stateDir, 'history.db'));
    const { interval } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));
    const store = openHistory(stateDir);
    onTestFinished(store.close);
    expect(store.tables.series.rolledId).toBe(0);
    const startMs = Date.parse(interval[0]['start-time']);
    const read = async () => (await store.report(startMs - dayMs, startMs + dayMs)).session;
    const check = (sessions) => {
      expect(new Set(sessions.map(({ name }) => name))).toEqual(
        new Set(interval.map(({ name }) => name)),
      );
      for (const report of sessions) {
        const own = interval.filter(
          ({ name, member }) => name === report.name && member === report.member,
        );
        for (const leaf of ['sent-packets', 'rcv-packets', 'unavailable-time']) {
          expect(Number(report[leaf])).toBeCloseTo(
            own.reduce((sum, each) => sum + Number(each[leaf]), 0),
            2,
          );
        }
        expect(report.approximate).toBe(true);
        const delays = own.flatMap((each) => each['round-trip']?.delay ?? []);
        if (delays.length === 0) continue;
        const { delay, pdv } = report['round-trip'];
        expect(Number(delay.max)).toBe(Math.max(...delays.map(({ max }) => Number(max))));
        expect(Number(delay.mean)).toBeGreaterThanOrEqual(
          Math.min(...delays.map(({ mean }) => Number(mean))),
        );
        expect([delay.p50, delay.p99, pdv]).toEqual([undefined, undefined, undefined]);
      }
    };
    check(await read());
    store.configure({ history: { 'max-age': 0 } });
    store.settle();
    expect(store.tables.intervals.lastId).toBe(0);
    check(await read());
  },
);

test('an outage that was stored without spans keeps its length, and is marked as approximate', async () => {
  const store = openHistory();
  onTestFinished(store.close);
  const at = (seconds) => Date.UTC(2025, 5, 1) + seconds * 1000;
  [0, 3, 10, 4, 0].forEach((unavailableSeconds, index) => {
    const [startMs, endMs] = [at(10 * index), at(10 * index + 10)];
    const summary = intervalSummary(startMs, endMs);
    const counts = {
      ...summary.counts,
      availableTime: undefined,
      unavailableTime: unavailableSeconds * 1e9,
    };
    const figures = JSON.stringify(packSummary({ ...summary, counts }));
    store.measurements.history.append({ name: 'a', startMs, endMs, figures });
  });
  store.session('a', { objective: { delay: '1.0' } }).add(at(50), at(60));
  store.settle();
  const [report] = (await store.report(at(0), at(60))).session;
  expect(report).toMatchObject({
    approximate: true,
    'unavailable-seconds': '17',
    'outage-count': '1',
    objective: [{ verdict: 'unknown' }],
  });
  expect((await store.report(at(50), at(60))).session[0]['objectives-met']).toBe(true);
});

test('the roll-ups of format 3 give the report that they gave when they were written', async () => {
  const stateDir = scratchFolder();
  copyFileSync('test/fixtures/store/history-format-3.db', join(stateDir, 'history.db'));
  const expected = JSON.parse(readFileSync('test/fixtures/store/report-format-3.json', 'utf8'));
  const store = openHistory(stateDir, { history: { 'max-age': 0 } });
  onTestFinished(store.close);
  store.settle();
  const [sinceMs, untilMs] = [expected['start-time'], expected['end-time']].map(Date.parse);
  expect(await store.report(sinceMs, untilMs)).toMatchObject(expected);
});

test('an old interval that lost every probe is not available, though it booked no outage', async () => {
  const store = openHistory();
  onTestFinished(store.close);
  const [startMs, endMs] = [Date.UTC(2025, 5, 1), Date.UTC(2025, 5, 1) + 10_000];
  const summary = intervalSummary(startMs, endMs, { delaysNs: [], lost: { unknown: 4 } });
  const counts = { ...summary.counts, availableTime: undefined };
  const figures = JSON.stringify(packSummary({ ...summary, counts }));
  store.measurements.history.append({ name: 'a', startMs, endMs, figures });
  const [report] = (await store.report(startMs, endMs)).session;
  expect(report).toMatchObject({ availability: '0.0', 'available-time': '0.0' });
});
