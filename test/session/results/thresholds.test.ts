import { expect, test } from 'vitest';
import { measurementSettings, openMeasurements } from '../../support/measurements.js';
import { elapse, losing, play } from '../../support/simulated-path.js';

/** Plays intervals of 100 probes, and gives each crossing as [metric, crossed, value, level]. */
function crossingsOf(thresholds, scenario) {
  const { open, notified } = openMeasurements();
  const measurement = open({ 'measurement-interval': '1', thresholds });
  play(measurement.begin({ stateful: true }), scenario);
  measurement.awaitingRepeat(1);
  elapse(1000);
  const crossings = () =>
    notified('threshold-crossing').map((c) => [c.metric, c.crossed, c.value, c.level]);
  return { measurement, crossings };
}

const byInterval = (values, legOf) => ({
  count: 100 * values.length,
  forward: (probe) => legOf(values[Math.floor(probe / 100)], probe % 100),
});
const lossOf = (...percents) =>
  byInterval(percents, (percent, place) => (place < percent ? [] : 10));

test('a threshold is crossed above raise, and clears only at clear', () => {
  const thresholds = { 'loss-ratio': { raise: '5', clear: '1' } };
  const { crossings } = crossingsOf(thresholds, lossOf(5, 6, 2, 9, 1, 4, 7));
  expect(crossings()).toEqual([
    ['loss-ratio', true, '6.0', '5.0'],
    ['loss-ratio', false, '1.0', '1.0'],
    ['loss-ratio', true, '7.0', '5.0'],
  ]);
});

test('clear is by default 80% of raise', () => {
  const { crossings } = crossingsOf(
    { delay: { raise: '0.025' } },
    byInterval([16, 11, 10], (d) => d),
  );
  expect(crossings()).toEqual([
    ['delay', true, '0.026', '0.025'],
    ['delay', false, '0.02', '0.02'],
  ]);
});

test('an interval with no delay figure does not clear a delay threshold', () => {
  const scenario = byInterval([50, []], (delay) => delay);
  const { measurement } = crossingsOf({ delay: { raise: '0.025' } }, scenario);
  expect(measurement.results()['crossed-threshold']).toEqual(['delay']);
});

test('on unsynchronised clocks one-way variation is judged, and one-way delay is not', () => {
  const threshold = { raise: '0.001', direction: 'forward' };
  const { crossings } = crossingsOf(
    { delay: threshold, 'delay-variation': threshold },
    { count: 100, forward: (probe) => 10 + 2 * (probe % 2), reflectorClock: () => 270 },
  );
  expect(crossings()).toEqual([['delay-variation', true, '0.002', '0.001']]);
});

test('loss of unknown direction neither raises nor clears a one-way threshold', () => {
  const thresholds = { 'loss-ratio': { raise: '5', direction: 'forward' } };
  expect(crossingsOf(thresholds, { count: 100, forward: losing([50, 99]) }).crossings()).toEqual(
    [],
  );
  const scenario = { count: 200, forward: losing([10, 19], [150, 199]) };
  expect(crossingsOf(thresholds, scenario).crossings()).toEqual([
    ['loss-ratio', true, '10.0', '5.0'],
  ]);
});

test('a crossed threshold clears when it is removed', () => {
  const { measurement, crossings } = crossingsOf({ 'loss-ratio': { raise: '0' } }, lossOf(1));
  measurement.update({ settings: measurementSettings() });
  expect(crossings().at(-1)).toEqual(['loss-ratio', false, undefined, undefined]);
  expect(measurement.results()['crossed-threshold']).toBeUndefined();
});

test.each(['stopped', 'finished', 'close', 'endRun'])('%s clears what is crossed', (ending) => {
  const { measurement, crossings } = crossingsOf({ 'loss-ratio': { raise: '0' } }, lossOf(1));
  measurement[ending]();
  expect(crossings().map(([, crossed]) => crossed)).toEqual([true, false]);
  expect(measurement.crossedThresholds).toEqual([]);
});

test('the interval that closes after a stop raises nothing', () => {
  const { open, notified } = openMeasurements();
  const measurement = open({ thresholds: { 'loss-ratio': { raise: '0' } } });
  play(measurement.begin(), { ...lossOf(9), events: [[995, () => measurement.stopped()]] });
  expect([measurement.latest.roundTrip.lost, notified('threshold-crossing')]).toEqual([9, []]);
});

test.each([
  [{ raise: '8' }, ['loss-ratio']],
  [{ raise: '10' }, []],
  [{ raise: '5', direction: 'reverse' }, []],
])('a crossed threshold that is edited to %o is judged anew', (threshold, crossed) => {
  const { measurement } = crossingsOf({ 'loss-ratio': { raise: '5' } }, lossOf(9));
  const leaves = { 'measurement-interval': '1', thresholds: { 'loss-ratio': threshold } };
  measurement.update({ settings: measurementSettings(leaves) });
  expect(measurement.crossedThresholds).toEqual(crossed);
});
