import { expect, test } from 'vitest';
import { errorSecondsOf } from '../../src/wire/error-estimate.js';
import { every } from './drivers.js';
import { Simulation } from './simulation.js';

const ms = 1e6;
const stream = { schedule: every(0.005), count: 400 };

/** The least and greatest delay, in milliseconds to the microsecond. */
const rangeOf = ({ delay }) => [delay.min, delay.max].map((value) => Math.round(value / 1e3) / 1e3);

function measure(conditions) {
  const path = Object.assign(new Simulation(), conditions);
  const { total } = path.start(stream);
  path.pass(3000);
  return total();
}

test('with both clocks synchronised, each way has its delay and the errors add up', () => {
  const total = measure({ reflectorEstimate: 0x8f80 });
  expect([total.forward, total.reverse, total.roundTrip].map(rangeOf)).toEqual([
    [4, 4],
    [4, 4],
    [8, 8],
  ]);
  expect(total.synchronized).toBe(true);
  expect(total.clockError / ms).toBeCloseTo(0.1 + 1000 / 1024, 2);
});

test.each([0x0001, 0x8001])(
  'a reflector 270 ms behind that claims %i leaves the round trip exact, and is unsynchronised',
  (reflectorEstimate) => {
    const total = measure({ offset: -270, reflectorEstimate });
    expect(rangeOf(total.roundTrip)).toEqual([8, 8]);
    expect(total.synchronized).toBe(false);
  },
);

test('the Error Estimate follows what the kernel says', () => {
  const path = new Simulation();
  const { replies } = path.start({ schedule: every(0.1) });
  const claimAfter = (kernel) => {
    path.kernel = { ...path.kernel, ...kernel };
    path.pass(1500);
    const estimate = path.requests.at(-1).readUInt16BE(12);
    return [estimate >> 15, replies().at(-1).synchronized, errorSecondsOf(estimate).toPrecision(2)];
  };
  expect(claimAfter({})).toEqual([1, true, '0.00010']);
  expect(claimAfter({ estimatedErrorSeconds: 16, maximumErrorSeconds: 0.0005 })).toEqual([
    1,
    true,
    '0.00050',
  ]);
  expect(claimAfter({ synchronized: false, maximumErrorSeconds: 16 })).toEqual([0, false, '16']);
});

test.each([3_600_000, 2, -2, -3_600_000])(
  'a step of %i ms spoils only the packets in flight, which are counted, and not the schedule',
  (step) => {
    const path = new Simulation();
    const { total } = path.start(stream);
    path.pass(1001);
    path.stepClock(step);
    path.pass(2000);
    expect(total().counts).toMatchObject({ sent: 400, received: 400, discardedSamples: 2 });
    expect(rangeOf(total().roundTrip)).toEqual([8, 8]);
  },
);

test('the end of the NTP era passes unnoticed', () => {
  const total = measure({ epoch: Date.parse('2036-02-07T06:28:14Z') });
  expect(total.counts).toMatchObject({ received: 400, discardedSamples: 0 });
  expect([total.forward, total.reverse].map(rangeOf)).toEqual([
    [4, 4],
    [4, 4],
  ]);
});

test('a NIC’s stamps give the round trip, whatever its clock shows', () => {
  const total = measure({ nicRoundTrip: 7.9 });
  expect(total.timestampSource).toBe('hardware');
  expect(rangeOf(total.roundTrip)).toEqual([7.9, 7.9]);
});
