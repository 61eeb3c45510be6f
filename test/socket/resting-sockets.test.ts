import { expect, test } from 'vitest';
import { LoadMeter } from '../../src/socket/load-meter.js';
import { RestingSockets } from '../../src/socket/resting-sockets.js';

const ms = 1e6;

/** Reads 5,000 sockets as the driver does, and returns for each millisecond its reads and its lag. */
function watch(duration, { isStrained = () => false, stays = () => true, runs = () => true }) {
  const load = { isStrained: false };
  const resting = new RestingSockets(load);
  for (let socket = 0; socket < 5000; socket++) resting.add(socket, 0);
  return Array.from({ length: duration }, (_, time) => {
    load.isStrained = isStrained(time);
    let reads = 0;
    for (; runs(time) && resting.deadline <= time * ms; reads++) {
      const socket = resting.take(time * ms);
      if (stays(time)) resting.add(socket, time * ms);
    }
    return { reads, lag: time - resting.readUntil / ms };
  });
}

const most = (moments, figure) => Math.max(...moments.map((moment) => moment[figure]));

test('reads stay even when strain lengthens the rest', () => {
  const moments = watch(12_000, { isStrained: (time) => time >= 5000 }).slice(3000);
  expect(most(moments, 'reads')).toBeLessThanOrEqual(8);
  expect(most(moments.slice(0, 2000), 'lag')).toBeLessThan(720);
  expect(most(moments, 'lag')).toBeGreaterThan(1400);
  expect(most(moments, 'lag')).toBeLessThan(1520);
});

test('after a stall all are read at once, and then evenly again', () => {
  const moments = watch(12_000, { runs: (time) => time < 3000 || time >= 6000 });
  expect(moments[6000]).toEqual({ reads: 5000, lag: 0 });
  expect(most(moments.slice(9000), 'reads')).toBeLessThanOrEqual(8);
});

test('the last to leave wait little longer than the others', () => {
  const moments = watch(5000, { stays: (time) => time < 3000 });
  expect(most(moments, 'lag')).toBeLessThan(880);
  expect(moments[4000].lag).toBe(-Infinity);
});

test('strain begins near the limit, and outlasts the time that it saves', () => {
  const meter = new LoadMeter(0);
  const strains = [0.6, 0.8, 0.6, 0.4, 0.6].map((share, half) => {
    meter.countSleep((half + share) * 500 * ms, (half + 1) * 500 * ms);
    expect(meter.busyShare).toBeCloseTo(share);
    return meter.isStrained;
  });
  expect(strains).toEqual([false, true, true, false, false]);
});
