import { afterEach, expect, test, vi } from 'vitest';
import { Backoff } from '../../src/common/backoff.js';
import { rateLimited } from '../../src/common/log.js';
import { TimeSlicedQueue } from '../../src/common/time-sliced-queue.js';
import { CannotConnect, Declined, NoAnswer } from '../../src/control/index.js';
import { RetryPace } from '../../src/session/loop/retry-pace.js';
import { ListRunner } from '../../src/session/runner.js';

afterEach(() => vi.useRealTimers());

test('a long queue keeps its order and lets the event loop turn', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const [queue, done] = [new TimeSlicedQueue(), []];
  for (let job = 0; job < 100; job++) {
    queue.add(() => {
      done.push(job);
      vi.advanceTimersByTime(1);
    });
  }
  expect(done).toHaveLength(10);
  await queue.drained();
  expect(done).toEqual([...Array(100).keys()]);
});

test('an edit among 10,000 entries reaches only their runners', async () => {
  const [queue, calls] = [new TimeSlicedQueue(), []];
  const list = new ListRunner(queue, { settings: (entries) => entries }, ({ name }) => {
    calls.push(`create ${name}`);
    return {
      update: () => calls.push(`update ${name}`),
      stop: async () => void calls.push(`stop ${name}`),
      stateOf: () => undefined,
    };
  });
  const entries = Array.from({ length: 10_000 }, (_, index) => ({ name: `${index}` }));
  list.update({ settings: entries });
  list.update({ settings: [...entries.with(5000, { name: '5000' }).slice(1), { name: 'new' }] });
  await queue.drained();
  expect(calls.slice(10_000)).toEqual(['stop 0', 'update 5000', 'create new']);
});

test('backoff doubles up to its limit, with jitter, and starts over', () => {
  const backoff = new Backoff(100, 800);
  const shares = [100, 200, 400, 800, 800, 800].map((ceiling) => backoff.nextMs() / ceiling);
  expect(shares.filter((share) => share < 0.5 || share > 1)).toEqual([]);
  expect(new Set(shares).size).toBe(shares.length);
  backoff.reset();
  expect(backoff.nextMs()).toBeLessThanOrEqual(100);
});

test.each([
  { error: new Declined('refused'), mostTries: 330, longestWaitMs: 15_000, share: 1 / 10 },
  { error: new CannotConnect('no route'), mostTries: 2500, longestWaitMs: 2000, share: 1 / 100 },
])('an hour of $error.message is few tries, and no wait is much of the time so far', (limits) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const pace = new RetryPace();
  let tries = 0;
  for (let elapsedMs = 0; elapsedMs < 3_600_000; tries++) {
    const waitMs = pace.nextMs(new Error('wrapped', { cause: limits.error }));
    expect(waitMs).toBeLessThan(Math.min(250 + elapsedMs * limits.share, limits.longestWaitMs) + 1);
    vi.advanceTimersByTime(waitMs);
    elapsedMs += waitMs;
  }
  expect(tries).toBeLessThan(limits.mostTries);
  expect(pace.nextMs(new NoAnswer('it has waited already'))).toBe(0);
  pace.reset();
  expect(pace.nextMs(limits.error)).toBeLessThanOrEqual(250);
});

test('a flood of one log message is cut short and counted, and hides no other', () => {
  vi.useFakeTimers();
  const warn = vi.fn();
  const log = rateLimited({ debug: warn, info: warn, warn, error: warn });
  for (let line = 0; line < 1000; line++) log.warn({ line }, 'flood');
  log.warn({}, 'other');
  vi.advanceTimersByTime(10_000);
  log.warn({}, 'flood');
  expect(warn.mock.calls.slice(20)).toEqual([
    [{}, 'other'],
    [{ suppressed: 980 }, 'flood'],
    [{}, 'flood'],
  ]);
});
