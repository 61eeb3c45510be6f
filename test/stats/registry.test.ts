import { describe, expect, test } from 'vitest';
import { applyRegistry, registeredValues, registry } from '../../src/stats/index.js';
import { losing, simulate } from '../support/simulated-path.js';

test.each([
  [1, 'RTDelay_Active_IP-UDP-Periodic_RFC8912sec4_Seconds_95Percentile'],
  [2, 'RTLoss_Active_IP-UDP-Periodic_RFC8912sec4_Percent_LossRatio'],
  [3, 'OWPDV_Active_IP-UDP-Periodic_RFC8912sec5_Seconds_95Percentile'],
  [4, 'RTDNS_Active_IP-UDP-Poisson_RFC8912sec6_Seconds_Raw'],
  [5, 'RLDNS_Active_IP-UDP-Poisson_RFC8912sec6_Logical_Raw'],
  [6, 'OWDelay_Active_IP-UDP-Poisson-Payload250B_RFC8912sec7_Seconds_95Percentile'],
  [10, 'OWDelay_Active_IP-UDP-Poisson-Payload250B_RFC8912sec7_Seconds_StdDev'],
  [13, 'OWDelay_Active_IP-UDP-Periodic20m-Payload142B_RFC8912sec8_Seconds_Mean'],
  [17, 'OWLoss_Active_IP-UDP-Periodic20m-Payload142B_RFC8912sec8_Percent_LossRatio'],
  [19, 'RTDelay_Active_IP-ICMP-SendOnRcv_RFC8912sec9_Seconds_Min'],
  [21, 'RTLoss_Active_IP-ICMP-SendOnRcv_RFC8912sec9_Percent_LossRatio'],
])('entry %i has its registered name', (pmIndex, name) => {
  expect(registry.find((entry) => entry.pmIndex === pmIndex).name).toBe(name);
});

const twamp = { probe: 'two-way', unpaddedLength: 14, statefulReflector: true };

describe('naming entries', () => {
  test.each([
    [
      [1, 2],
      twamp,
      {
        periodicIntervalSeconds: 0.02,
        paddingLength: 86,
        lossTimeoutSeconds: 3,
        startWindowSeconds: 1,
      },
    ],
    [[3], twamp, { periodicIntervalSeconds: 0.02, paddingLength: 186 }],
    [[4, 5], { probe: 'dns', lambdaSeconds: 7 }, { lambdaSeconds: 7, lossTimeoutSeconds: 5 }],
    [[4], { probe: 'dns' }, { lambdaSeconds: 1 }],
    [[6, 11], twamp, { lambdaSeconds: 1, maxIntervalSeconds: 30, paddingLength: 236 }],
    [[12, 17], { probe: 'one-way', unpaddedLength: 48 }, { paddingLength: 94 }],
    [[12], { ...twamp, periodicIntervalSeconds: 0.02, paddingLength: 128 }, { paddingLength: 128 }],
    [
      [18, 21],
      { probe: 'icmp', periodicIntervalSeconds: 0 },
      { periodicIntervalSeconds: 0, sendOnReceive: true, paddingLength: 32, fillMode: 'random' },
    ],
  ])('%j sets the fixed parameters', (pmIndexes, configured, fixed) => {
    expect(applyRegistry(pmIndexes, configured).stream).toMatchObject({ dscp: 0, ...fixed });
  });

  test('none leaves the stream alone', () => {
    expect(applyRegistry([], { ...twamp, dscp: 46 })).toEqual({ stream: { ...twamp, dscp: 46 } });
  });

  test.each([
    [[22], twamp, 'pm-index 22 is not supported'],
    [[0], twamp, 'pm-index 0 is not supported'],
    [[1, 3], twamp, 'pm-index 1 and 3 need different streams'],
    [[4], twamp, 'needs a dns probe'],
    [[18], { probe: 'dns' }, 'needs an icmp probe'],
    [[1], { probe: 'one-way' }, 'needs a TWAMP or STAMP session'],
    [[12, 17], { ...twamp, statefulReflector: false }, 'pm-index 17 is one-way loss'],
    [[1], { ...twamp, unpaddedLength: 112 }, 'payload at 100 octets, and these packets have 112'],
    [[1], { ...twamp, lambdaSeconds: 1 }, 'needs a periodic stream: remove lambda'],
    [
      [6],
      { ...twamp, periodicIntervalSeconds: 1 },
      'needs a Poisson stream: remove periodic-interval',
    ],
    [
      [1],
      { ...twamp, periodicIntervalSeconds: 1 },
      'fixes periodic-interval at 0.02, but it is set to 1',
    ],
    [[1], { ...twamp, paddingLength: 0 }, 'fixes padding-length at 86'],
    [[1], { ...twamp, dscp: 46 }, 'fixes test-packet-dscp at 0'],
    [[5], { probe: 'dns', lossTimeoutSeconds: 1 }, 'fixes loss-timeout at 5'],
  ])('%j is refused with the reason (%#)', (pmIndexes, configured, reason) => {
    expect(applyRegistry(pmIndexes, configured).refusal).toContain(reason);
  });
});

function resultsOf(pmIndexes, scenario) {
  const stream = { stateful: true, pmIndexes };
  return registeredValues(simulate({ ...scenario, stream }).total, stream);
}
const valuesOf = (...run) => resultsOf(...run).map(({ value }) => value);

describe('a registered result', () => {
  // The delays are 1.001, 1.002... 2 ms, in a scrambled order.
  const ramp = { count: 1000, forward: (probe) => 1 + (((probe * 7) % 1000) + 1) / 1000 };

  test('is the exact statistic, in seconds or percent', () => {
    const [p95, mean, min, max, stddev, loss] = valuesOf([12, 13, 14, 15, 16, 17], ramp);
    expect([p95, min, max, loss]).toEqual([0.00195, 0.001001, 0.002, 0]);
    expect(mean).toBeCloseTo(0.0015005, 12);
    expect(stddev).toBeCloseTo(1e-6 * Math.sqrt((1000 ** 2 - 1) / 12), 9);
    expect(valuesOf([1], ramp)).toEqual([0.01195]);
    expect(valuesOf([2], { ...ramp, reverse: losing(1, 2, 3) })).toEqual([0.3]);
  });

  test('says so when its percentile is of more packets than are kept whole', () => {
    const exactness = (count) => resultsOf([1, 2], { ...ramp, count }).map((r) => r.isExact);
    expect([exactness(65_536), exactness(65_537)]).toEqual([
      [true, true],
      [false, true],
    ]);
  });

  test('is absent for one-way delay on unsynchronised clocks, where PDV is still given', () => {
    const offset = { ...ramp, reflectorClock: () => -270 };
    expect([...valuesOf([12], offset), ...valuesOf([3], offset)]).toEqual([undefined, 0.000949]);
  });

  test('is absent for one-way loss while any loss has no direction', () => {
    expect(valuesOf([17], { count: 100, forward: losing(5) })).toEqual([1]);
    expect(valuesOf([17], { count: 100, forward: losing(5, 99) })).toEqual([undefined]);
  });

  test('is, for the DNS entries, each query with its RCODE', () => {
    const [delays, losses] = resultsOf([4, 5], {
      count: 3,
      forward: losing(1),
      amend: (_, probe) => ({ responseCode: probe === 0 ? 3 : 0 }),
    });
    expect(delays.singletons.map(({ value, responseCode }) => [value, responseCode])).toEqual([
      [undefined, 3],
      [undefined, undefined],
      [0.02, 0],
    ]);
    expect(losses.singletons.map(({ value }) => value)).toEqual([0, 1, 0]);
    expect([delays.value, losses.value]).toEqual([0.02, 0]);
  });
});
