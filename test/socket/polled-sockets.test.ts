import { expect, test } from 'vitest';
import { LoadMeter } from '../../src/socket/load-meter.js';
import { PolledSockets } from '../../src/socket/polled-sockets.js';

const ms = 1e6;

/** Reads 5,000 sockets as the driver does, and returns for each millisecond its reads and its lag. */
function simulate(
  durationMs,
  { isOverloaded = () => false, stays = () => true, runs = () => true },
) {
  const load = { isOverloaded: false };
  const polled = new PolledSockets(load);
  for (let socket = 0; socket < 5000; socket++) polled.add(socket, 0);
  return Array.from({ length: durationMs }, (_, timeMs) => {
    load.isOverloaded = isOverloaded(timeMs);
    let reads = 0;
    for (; runs(timeMs) && polled.deadlineNs <= timeMs * ms; reads++) {
      const socket = polled.take(timeMs * ms);
      if (stays(timeMs)) polled.add(socket, timeMs * ms);
    }
    return { reads, lagMs: timeMs - polled.readUntilNs / ms };
  });
}

const most = (moments, figure) => Math.max(...moments.map((moment) => moment[figure]));

test('reads stay even when overload lengthens the period', () => {
  const moments = simulate(12_000, { isOverloaded: (timeMs) => timeMs >= 5000 }).slice(3000);
  expect(most(moments, 'reads')).toBeLessThanOrEqual(8);
  expect(most(moments.slice(0, 2000), 'lagMs')).toBeLessThan(720);
  expect(most(moments, 'lagMs')).toBeGreaterThan(1400);
  expect(most(moments, 'lagMs')).toBeLessThan(1520);
});

test('after a stall all sockets are read at once, and then evenly again', () => {
  const moments = simulate(12_000, { runs: (timeMs) => timeMs < 3000 || timeMs >= 6000 });
  expect(moments[6000]).toEqual({ reads: 5000, lagMs: 0 });
  expect(most(moments.slice(9000), 'reads')).toBeLessThanOrEqual(8);
});

test('the last sockets to leave wait little longer than the others', () => {
  const moments = simulate(5000, { stays: (timeMs) => timeMs < 3000 });
  expect(most(moments, 'lagMs')).toBeLessThan(880);
  expect(moments[4000].lagMs).toBe(-Infinity);
});

test('overload begins near the limit, and does not end just because work is shed', () => {
  const meter = new LoadMeter(0);
  const overloads = [0.6, 0.8, 0.6, 0.4, 0.6].map((share, half) => {
    meter.countSleep((half + share) * 500 * ms, (half + 1) * 500 * ms);
    expect(meter.busyShare).toBeCloseTo(share);
    return meter.isOverloaded;
  });
  expect(overloads).toEqual([false, true, true, false, false]);
});
