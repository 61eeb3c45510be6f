import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { History } from '../../src/store/history/index.js';
import { StateDirectory } from '../../src/store/index.js';
import { setPragma, statement } from '../../src/store/sqlite.js';
import { scratchFolder } from '../support/scratch.js';

const now = Date.UTC(2027, 0, 1);
const mebibyte = 2 ** 20;

beforeEach(() => {
  vi.useFakeTimers({
    now,
    toFake: ['Date', 'setTimeout', 'setInterval', 'clearTimeout', 'clearInterval'],
  });
});
afterEach(() => vi.useRealTimers());

function open(path?: string) {
  const directory = new StateDirectory(path);
  const opened = vi.spyOn(directory, 'open');
  const told = [];
  const history = new History(directory, {
    failed: (error) => told.push(error.code),
    recovered: (dropped) => told.push(dropped),
  });
  const database = opened.mock.results[0].value;
  return {
    history,
    database,
    told,
    stored: () => statement(database, 'SELECT count(*) FROM intervals').pluck().get(),
    /** Interval n covers the nth second from now, and takes about half a kilobyte. */
    add(from, to, subject = {}) {
      for (let n = from; n <= to; n++) {
        const state = { n, filling: randomBytes(400).toString('base64') };
        const startMs = now + n * 1000;
        history.append({ name: 'a', startMs, endMs: startMs + 1000, state, ...subject });
      }
    },
    numbers: (query = {}) =>
      history.page({ limit: 10_000, ...query }).intervals.map(({ state }) => state.n),
    close: () => (history.close(), directory.close()),
  };
}

test('intervals are written in batches, and at the latest on closing', () => {
  const path = scratchFolder();
  const first = open(path);
  first.add(1, 3);
  expect(first.stored()).toBe(0);
  vi.advanceTimersByTime(1000);
  expect(first.stored()).toBe(3);
  first.add(4, 4);
  first.close();
  expect(open(path).numbers()).toEqual([1, 2, 3, 4]);
});

test('a query picks by name, member and time', () => {
  const { add, numbers } = open();
  add(1, 4);
  add(5, 6, { name: 'mesh', member: '::1' });
  add(7, 8, { name: 'mesh', member: '::2' });
  expect(numbers({ name: 'mesh' })).toEqual([5, 6, 7, 8]);
  expect(numbers({ name: 'mesh', member: '::2' })).toEqual([7, 8]);
  expect(numbers({ sinceMs: now + 3000, untilMs: now + 6000 })).toEqual([3, 4, 5]);
  expect(numbers({ name: 'a', sinceMs: now + 3000 })).toEqual([3, 4]);
  expect([numbers({ name: '%' }), numbers({ sinceMs: now + 9000 })]).toEqual([[], []]);
});

test('a cursor leads to the next page, also after the history was cleared', async () => {
  const { history, add, numbers } = open();
  add(1, 4);
  const { next } = history.page({ limit: 2 });
  expect(numbers({ after: next })).toEqual([3, 4]);
  expect(history.page({ limit: 2, after: next }).next).toBeUndefined();
  await history.clear();
  add(5, 5);
  expect(numbers({ after: next })).toEqual([5]);
});

test('clearing a name takes its stored and its waiting intervals, and no others', async () => {
  const { history, add, numbers } = open();
  add(0, 0, { name: 'b' });
  add(1, 2500);
  await history.clear('a');
  expect(numbers()).toEqual([0]);
});

test('intervals go when they are too old, also while nothing is written', () => {
  const { history, add, numbers, stored } = open();
  history.limit({ maxAgeMs: 100_000, maxBytes: Infinity });
  add(1, 30);
  vi.advanceTimersByTime(128_000);
  expect(numbers()).toEqual([28, 29, 30]);
  vi.advanceTimersByTime(60_000);
  expect(stored()).toBe(0);
});

test('the oldest go when the file is too large, and it shrinks when the limit is lowered', () => {
  const path = scratchFolder();
  const { history, add, numbers, close } = open(path);
  history.limit({ maxAgeMs: Infinity, maxBytes: 4 * mebibyte });
  add(1, 10_000);
  expect(numbers().length).toBeGreaterThan(5000);
  expect(numbers()[0]).toBeGreaterThan(1);
  history.limit({ maxAgeMs: Infinity, maxBytes: mebibyte });
  vi.advanceTimersByTime(2000);
  expect(numbers().at(-1)).toBe(10_000);
  close();
  const { size } = statSync(join(path, 'history.db'));
  expect(size).toBeLessThanOrEqual(mebibyte);
  expect(size).toBeGreaterThan(0.9 * mebibyte);
});

test('a size of 0 keeps nothing', () => {
  const { history, add, numbers } = open();
  add(1, 3);
  history.limit({ maxAgeMs: Infinity, maxBytes: 0 });
  add(4, 6);
  expect(numbers()).toEqual([]);
});

test('a full disk is reported once, costs only the oldest waiting intervals, and heals', () => {
  const { add, numbers, database, told } = open(scratchFolder());
  add(1, 10);
  vi.advanceTimersByTime(1000);
  setPragma(database, 'max_page_count = 1');
  add(11, 6000);
  vi.advanceTimersByTime(5000);
  expect([told, numbers().length]).toEqual([['SQLITE_FULL'], 10]);

  setPragma(database, 'max_page_count = 100000');
  vi.advanceTimersByTime(60_000);
  expect(told).toEqual(['SQLITE_FULL', 990]);
  expect(numbers().slice(9, 11)).toEqual([10, 1001]);
  expect(numbers()).toHaveLength(5010);
});
