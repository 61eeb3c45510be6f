import { describe, expect, test } from 'vitest';
import { PeakHopperTimer, Rack, Rfc6298Timer } from '../../src/stats/index.js';

const limits = { initial: 1000, floor: 0, ceiling: 60_000, granularity: 1 };
const timeoutsOf = (timer, rtts, flight = 1) =>
  rtts.map((rtt) => (timer.sample(rtt, flight), timer.timeout));

test('the RFC 6298 timer follows sections 2.2 and 2.3', () => {
  expect(timeoutsOf(new Rfc6298Timer(limits), [100, 100, 180])).toEqual([300, 250, 302.5]);
});

test('the RFC 6298 timer stays G above a steady round trip', () => {
  expect(timeoutsOf(new Rfc6298Timer(limits), Array(100).fill(100)).at(-1)).toBe(101);
});

describe('the Peak-Hopper timer', () => {
  test('starts as section III.C says, hops at a peak with its booster capped, then decays', () => {
    const timeouts = timeoutsOf(new PeakHopperTimer(limits), [100, 100, 400, 100, 100]);
    expect(timeouts).toEqual([300, 125, 600, (1 + 0.5 * (15 / 16)) * 400, 587.5 * (15 / 16)]);
  });

  test('decays as fast per flight, however many samples a flight gives', () => {
    const after = (flight) =>
      timeoutsOf(
        new PeakHopperTimer(limits),
        [100, 100, 900, 100, ...Array(8 * flight).fill(100)],
        flight,
      ).at(-1);
    expect(after(20) / after(1)).toBeCloseTo(1, 1);
  });

  test('hops higher with one sample a flight, and never falls below RTTmax + 2G', () => {
    const timer = new PeakHopperTimer(limits, 'once-a-flight');
    expect(timeoutsOf(timer, [100, 100, 400]).at(-1)).toBe(800);
    expect(timeoutsOf(timer, Array(500).fill(100)).at(-1)).toBe(102);
  });
});

test.each([Rfc6298Timer, PeakHopperTimer])('%o backs off from floor to ceiling', (Timer) => {
  const timer = new Timer({ ...limits, floor: 200, ceiling: 1000 });
  const backedOff = () => (timer.backOff(), timer.timeout);
  expect(timer.timeout).toBe(1000);
  expect(timeoutsOf(timer, [10])).toEqual([200]);
  expect([backedOff(), backedOff(), backedOff(), backedOff()]).toEqual([400, 800, 1000, 1000]);
  expect(timeoutsOf(timer, [10])).toEqual([200]);
});

describe('RACK', () => {
  const quiet = {
    unacknowledged: 0,
    next: 10,
    dsack: false,
    inRecovery: false,
    exitingRecovery: false,
    segmentsSacked: 1,
  };
  const segment = (sequence, sentAt = sequence) => ({ sequence, sentAt });
  function rackAfter(...deliveries) {
    const rack = new Rack(10_000);
    for (const [delivered, now] of deliveries) rack.delivered(delivered, now);
    rack.adapt(quiet);
    return rack;
  }

  test('gives up a segment a round trip and a quarter after it left, once a later one arrives', () => {
    const rack = rackAfter([segment(2), 102]);
    expect([rack.lostAt(segment(1)), rack.lostAt(segment(3))]).toEqual([126, Infinity]);
  });

  test('breaks ties of time by sequence', () => {
    const rack = rackAfter([segment(2, 0), 100]);
    expect([rack.lostAt(segment(1, 0)), rack.lostAt(segment(3, 0))]).toEqual([125, Infinity]);
  });

  test('ignores an ACK that cannot be for the retransmission', () => {
    const rack = rackAfter([segment(1), 101]);
    const again = { sequence: 2, sentAt: 500, retransmitted: true };
    rack.delivered(again, 550);
    rack.delivered(again, 650, 2);
    expect(rack.lostAt(segment(3))).toBe(Infinity);
    rack.delivered(again, 650, 500);
    expect(rack.lostAt(segment(3))).toBe(3 + 150 + 25);
  });

  test('has no window at three SACKs or in recovery, unless it has seen reordering', () => {
    for (const eager of [{ segmentsSacked: 3 }, { inRecovery: true }]) {
      const inOrder = rackAfter([segment(2), 102]);
      const reordered = rackAfter([segment(2), 102], [segment(1), 103]);
      for (const rack of [inOrder, reordered]) rack.adapt({ ...quiet, ...eager });
      expect([inOrder.reorderingWindow, reordered.reorderingWindow]).toEqual([0, 25]);
    }
  });

  test('widens its window once a round for DSACKs, up to SRTT, for 16 recoveries', () => {
    const rack = rackAfter([segment(2), 102]);
    const windowAfter = (feedback) => (
      rack.adapt({ ...quiet, ...feedback }),
      rack.reorderingWindow
    );
    const dsackAt = (sent) => windowAfter({ dsack: true, unacknowledged: sent, next: sent + 10 });
    expect([0, 5, 10, 20, 30].map(dsackAt)).toEqual([50, 50, 75, 100, 100]);
    const windows = Array.from({ length: 16 }, () => windowAfter({ exitingRecovery: true }));
    expect(windows.slice(-2)).toEqual([100, 25]);
  });

  test('forgets the least round trip of a path long gone', () => {
    const later = [11_000, 22_000].map((time) => [segment(time), time + 400]);
    expect(rackAfter([segment(0), 100], ...later).reorderingWindow).toBe(100);
  });
});
