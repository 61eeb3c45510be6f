import { describe, expect, it } from 'vitest';
import { formatDuration } from '../../src/web/format.js';
import { healthOf, outcomeOf, reasonText, statusText } from '../../src/web/session-row.js';
import { periodOfRange, rangeInUrl, rangeParameters } from '../../src/web/time-range.js';
import { secondsByState, stripBlocks } from '../../src/web/time-strip.js';

describe("a row's health", () => {
  const clean = { 'sent-packets': '100', 'round-trip': { 'loss-ratio': '0' } };
  it.each([
    ['running', clean, 'healthy', 'running'],
    ['running', { 'sent-packets': '0', 'unavailable-time': '0' }, 'idle', 'no probes'],
    ['running', { 'sent-packets': '0', 'unavailable-time': '10' }, 'degraded', 'was down'],
    ['running', { ...clean, 'unavailable-time': '6.5' }, 'degraded', 'was down'],
    ['running', { ...clean, 'error-responses': '100' }, 'degraded', 'errors'],
    ['pending', { ...clean, forward: { 'loss-ratio': '100' } }, 'degraded', 'lossy'],
    ['pending', clean, 'idle', 'pending'],
    ['stopped', { ...clean, 'unavailable-time': '10' }, 'idle', 'stopped'],
  ])('when %s after %j is %s', (status, latest, health, text) => {
    const row = outcomeOf({ status, latest });
    expect([healthOf(row), statusText(row)]).toEqual([health, text]);
  });
});

it.each([
  ['running', 0],
  ['finished', 16],
  ['stopped', 16],
])('a %s row shows a loss of %i', (status, loss) => {
  const [latest, total] = ['0', '16'].map((ratio) => ({ 'round-trip': { 'loss-ratio': ratio } }));
  expect(outcomeOf({ status, latest, total }).figures.loss).toBe(loss);
});

it('names an egress queue that matters beside the delay, and no other', () => {
  const remark = (p50: string, mean: string) => {
    const latest = {
      'round-trip': { delay: { p50 } },
      reverse: { 'egress-queue-delay': { mean } },
    };
    return reasonText(outcomeOf({ status: 'running', latest }));
  };
  expect(remark('0.0001', '0.02')).toBe("delay leaves out 20 ms in the reflector's egress queue");
  expect([remark('0.0001', '0.0002'), remark('0.2', '0.002')]).toEqual([undefined, undefined]);
});

describe('a strip', () => {
  const day = (number: number, seconds: Record<string, number>) => ({
    'start-time': new Date(number * 86_400_000).toISOString(),
    'end-time': new Date((number + 1) * 86_400_000).toISOString(),
    ...Object.fromEntries(
      Object.entries(seconds).map(([state, n]) => [`${state}-seconds`, `${n}`]),
    ),
  });

  it('shows a few bad seconds in a day, and no available time where none was measured', () => {
    const steps = [
      day(0, { available: 86_400 }),
      day(1, { available: 86_400 }),
      day(2, { available: 86_390, unavailable: 10, 'severely-errored': 10 }),
      day(3, { unmeasured: 43_200, excluded: 43_200 }),
    ];
    expect(stripBlocks(steps, { sinceMs: 0, untilMs: 4 * 86_400_000 }, 0.01)).toMatchObject([
      { state: 'available', left: 0, width: 0.5, height: 1 },
      { state: 'available', left: 0.5, height: expect.closeTo(0.33) },
      { state: 'unmeasured', left: 0.75, height: 0.5 },
      { state: 'excluded', left: 0.75, height: 0.5 },
      { state: 'unavailable', left: 0.5, width: 0.25, height: expect.closeTo(0.67) },
    ]);
  });

  it('keeps an outage wide enough to be painted, also at its very end', () => {
    const steps = [day(999, { unavailable: 86_400 })];
    const [block] = stripBlocks(steps, { sinceMs: 0, untilMs: 1000 * 86_400_000 }, 0.01);
    expect(block).toMatchObject({ left: 0.99, width: 0.01 });
  });

  it('has a cut too short for a report as errored there, and as unavailable on the page', () => {
    const step = day(0, { available: 86_400, 'severely-errored': 4 });
    expect(secondsByState(step)).toMatchObject({ errored: 4, unavailable: 0 });
    expect(secondsByState(step, 4.5)).toMatchObject({ errored: 0, unavailable: 4.5 });
  });
});

describe("the page's range", () => {
  it.each(['24h', '7d', { sinceMs: 86_400_000, untilMs: 90_000_000 }])(
    '%j survives the URL',
    (range) => expect(rangeInUrl(new URLSearchParams(rangeParameters(range)))).toEqual(range),
  );

  it.each(['range=constructor', 'since=2026-11-03', 'since=2026-11-03&until=2026-11-02'])(
    '%s is the default',
    (fragment) => expect(rangeInUrl(new URLSearchParams(fragment))).toBe('24h'),
  );

  it('begins at a roll-up when it is long, and exactly when it is short', () => {
    const nowMs = Date.parse('2026-11-10T10:07:07Z');
    expect(periodOfRange('24h', nowMs).sinceMs).toBe(Date.parse('2026-11-09T10:00Z'));
    const short = { sinceMs: nowMs - 61_000, untilMs: nowMs - 1000 };
    expect(periodOfRange(short, nowMs)).toEqual(short);
  });
});

it.each([
  [0, 2, '0 s'],
  [0.04, 2, '<0.1 s'],
  [59.7, 2, '1 min'],
  [3605, 2, '1 h'],
  [90_061, 2, '1 d 1 h'],
  [86_401, 4, '1 d 1 s'],
])('%s seconds in %i units read %s', (seconds, units, text) =>
  expect(formatDuration(seconds, units)).toBe(text),
);
