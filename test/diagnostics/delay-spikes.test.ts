// Scenario C of the Peak-Hopper paper: a bulk transfer over a slow radio link that stalls now and
// then. Nothing is dropped, so every timeout is spurious.
import { expect, test } from 'vitest';
import { recoveryPartsOf } from '../../src/diagnostics/replay/compare-methods.js';
import { TcpTransfer } from '../../src/diagnostics/replay/tcp-transfer.js';
import { seededRandom } from '../support/random.js';

const segmentSeconds = (1500 * 8) / 384_000;
const propagationSeconds = 0.2;
/** The paper lifts RFC 6298's floor of one second, and has a clock of 10 ms. */
const limits = { initial: 3, floor: 0, ceiling: 60, granularity: 0.01 };

function timeoutsOver(timer, outages: number[], duration: number) {
  const random = seededRandom(1);
  let linkFreeAt = 0;
  let lastReturn = 0;
  const radioLink = (now) => {
    const begin = Math.max(now, linkFreeAt);
    const outage = outages.find((at) => at <= begin && begin < at + duration);
    linkFreeAt = (outage === undefined ? begin : outage + duration) + segmentSeconds;
    // The link layer sends one frame in ten again, and delivers in order.
    const repair = random() < 0.1 ? 0.1 : 0;
    lastReturn = Math.max(lastReturn, linkFreeAt + propagationSeconds + repair);
    return { returnsAt: [lastReturn] };
  };
  const parts = recoveryPartsOf(
    { timer, entry: 'limited-transmit', afterTimeout: 'dclor' },
    limits,
  );
  const start = {
    rtt: propagationSeconds,
    initialWindow: 2,
    slowStartThreshold: Infinity,
    receiveWindow: 20,
  };
  const transfer = new TcpTransfer(parts, start, radioLink);
  return transfer.complete(Math.ceil((outages.at(-1) + 10) / segmentSeconds)).spuriousTimeouts;
}

test('figure 17: Peak-Hopper rides out longer outages than RFC 6298 does', () => {
  const outages = Array.from({ length: 10 }, (_, index) => 50 * (index + 1));
  const durations = [0.4, 0.6, 0.7, 0.8, 0.9, 1.2];
  const [standard, peakHopper] = ['rfc6298', 'peak-hopper'].map((timer) =>
    durations.map((duration) => timeoutsOver(timer, outages, duration)),
  );
  expect([standard[0], peakHopper[0]]).toEqual([0, 0]);
  expect([standard.at(-1), peakHopper.at(-1)]).toEqual([10, 10]);
  const saved = standard.map((timeouts, index) => timeouts - peakHopper[index]);
  expect(Math.min(...saved)).toBeGreaterThanOrEqual(0);
  // The paper finds it up to 70% less likely to time out.
  expect(Math.max(...saved)).toBeGreaterThanOrEqual(7);
});

test('figure 18: RFC 6298 has forgotten a spike of 0.9 s seven seconds later, and Peak-Hopper has not', () => {
  const onSecondSpike = (timer) =>
    timeoutsOver(timer, [20, 27], 0.9) - timeoutsOver(timer, [20], 0.9);
  expect(timeoutsOver('rfc6298', [20, 27], 0.9)).toBe(2);
  expect(onSecondSpike('peak-hopper')).toBe(0);
});
