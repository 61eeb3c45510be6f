import { expect, test } from 'vitest';
import { blankReply, StreamTotals, Recorder } from '../../src/stats/index.js';
import { losing, ms, simulate, usualSettings } from '../support/simulated-path.js';

test('10,000 packets 1 ms apart on a 13 ms path are all counted, and skipped ones are not loss', () => {
  const { total } = simulate({
    count: 10_000,
    spacing: 1,
    forward: () => 6.5,
    reverse: () => 6.5,
    events: [
      [500.5, (sink, at) => sink.skipped(7, at)],
      [600.5, (sink, at) => sink.unsent(at, 'no buffer space (ENOBUFS)')],
    ],
  });
  expect(total.counts).toMatchObject({ sent: 10_000, received: 10_000, skipped: 8 });
  expect(total.roundTrip).toMatchObject({ lost: 0, lossRatio: 0, delay: { p99: 13 * ms } });
});

test('with 20 ms spacing and a 77 ms round trip, loss reads 0 at every moment', () => {
  const readings = new Set();
  let mostInFlight = 0;
  simulate({
    count: 1000,
    spacing: 20,
    forward: () => 38,
    reverse: () => 39,
    batch: 5,
    watch: (totals) => {
      const { counts, roundTrip } = totals.summarize();
      mostInFlight = Math.max(mostInFlight, counts.sent - counts.received);
      readings.add(roundTrip.lost).add(roundTrip.lossRatio ?? 0);
    },
  });
  expect(mostInFlight).toBe(4);
  expect([...readings]).toEqual([0]);
});

test('of replies that come twice the first counts, and the rest touch no delay figure', () => {
  const once = simulate({ count: 200 }).total;
  const { total, replies } = simulate({ count: 200, reverse: () => [10, 500] });
  expect(total.counts).toMatchObject({ received: 200, duplicate: 200, reordered: 0, late: 0 });
  expect(total.roundTrip).toEqual({ ...once.roundTrip, duplicates: 200 });
  expect(total.reverse).toEqual({ ...once.reverse, duplicates: 200 });
  expect(replies.filter(({ outcome }) => outcome === 'duplicate')).toHaveLength(200);
});

test('results stay right while both sequence numbers wrap', () => {
  const scenario = { count: 200, forward: losing(99, 100), reverse: (p) => (p === 98 ? 45 : 10) };
  const wrapping = simulate({ ...scenario, firstSequence: 2 ** 32 - 100, number: (n) => n - 100 });
  expect(wrapping.total).toEqual(simulate(scenario).total);
  expect(wrapping.total.forward.lost).toBe(2);
  expect(wrapping.records.at(-1).sequence).toBe(2 ** 32 + 99);
});

test('a reply after the loss timeout is late, its packet stays lost, and its copy is a duplicate', () => {
  const reverse = (probe) => ({ 3: [2995, 3500], 7: [5000, 5001] })[probe] ?? 10;
  const { total } = simulate({ count: 20, reverse });
  expect(total.counts).toMatchObject({ received: 18, late: 2, duplicate: 2 });
  expect(total.roundTrip).toMatchObject({ lost: 2, delay: { max: 20 * ms } });
});

test('a reply to a probe that was never sent is invalid', () => {
  const { total } = simulate({
    count: 5,
    amend: (_, probe) => (probe === 4 ? { sequence: 99 } : {}),
  });
  expect(total.counts).toMatchObject({ received: 4, invalid: 1 });
});

test('probes in flight when a stream ends are neither received nor lost', () => {
  const { total, records } = simulate({ count: 100, forward: losing([48, 99]), endAt: 500 });
  expect(total.counts).toMatchObject({ sent: 51, received: 48 });
  expect(total.roundTrip).toMatchObject({ lost: 0, lossRatio: 0 });
  expect(records.slice(48).map(({ outcome }) => outcome)).toEqual(Array(3).fill('abandoned'));
});

test('events that wait in one long batch cause no loss and no alarm', () => {
  const { total, verdicts } = simulate({ count: 2000, batch: 10_000 });
  expect(total.counts).toMatchObject({ received: 2000, late: 0, falseSuspicions: 0 });
  expect(verdicts.map(({ isAnswering }) => isAnswering)).toEqual([true]);
});

test('an interval closes when its last packet is answered or timed out, the last when the run ends', () => {
  const { intervals, closedAt } = simulate({
    count: 550,
    reverse: losing(199),
    settings: { intervalNs: 1000 * ms },
  });
  expect(closedAt.slice(0, 3)).toEqual([1025, 5000, 5000]);
  expect(intervals.map(({ counts }) => counts.sent)).toEqual([100, 100, 100, 100, 100, 50]);
  expect(intervals.map(({ roundTrip }) => roundTrip.lost)).toEqual([0, 1, 0, 0, 0, 0]);
  expect(intervals[1]).toMatchObject({ startMs: 1_800_000_001_000, endMs: 1_800_000_002_000 });
  expect(intervals[5].endMs - intervals[5].startMs).toBe(500);
});

test('a late reply whose interval has closed is counted in the present one', () => {
  const { intervals } = simulate({
    count: 60,
    spacing: 100,
    reverse: (probe) => (probe === 0 ? 4500 : 10),
    settings: { intervalNs: 1000 * ms },
  });
  expect(intervals.map(({ counts }) => counts.late)).toEqual([0, 0, 0, 0, 1, 0]);
});

test('a sender may skip sequence numbers', () => {
  const totals = new StreamTotals({}, usualSettings);
  const recorder = new Recorder(totals);
  const sequences = [0, 1, 5, 6, 1_000_000, 1_000_001, 1_000_007];
  recorder.started(0, 1, 0);
  for (const sequence of sequences) recorder.sent(sequence, 0, 1, 0);
  for (const sequence of sequences.toReversed()) {
    recorder.replied({ ...blankReply(), sequence, atNs: ms, t4Seconds: 1, t4Nanos: ms });
  }
  expect(totals.summarize().counts).toMatchObject({ received: 7, reordered: 6, duplicate: 0 });
});
