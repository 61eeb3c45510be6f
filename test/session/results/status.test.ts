import { expect, test } from 'vitest';
import { lightSessionType } from '../../../src/kinds/light/session.js';
import { twampSessionType } from '../../../src/kinds/twamp/session.js';
import { openMeasurements } from '../../support/measurements.js';
import { losing, play } from '../../support/simulated-path.js';

test('each change of status is announced once, with its cause', () => {
  const { open, notified, logs } = openMeasurements();
  const measurement = open();
  measurement.unreachable('no address');
  measurement.unreachable('still no address');
  play(measurement.begin(), {
    count: 300,
    forward: losing([100, 199]),
    events: [[1030, (sink, at) => sink.icmpError(at, 'nothing listens')]],
  });
  measurement.finished();

  const changes = notified('status-change');
  expect(changes.map((change) => [change.status, change['last-error']])).toEqual([
    ['unreachable', 'no address'],
    ['pending', 'still no address'],
    ['running', undefined],
    ['no-replies', 'no replies come: nothing listens'],
    ['running', undefined],
    ['finished', undefined],
  ]);
  expect(changes[3]).toMatchObject({ name: 'a', 'previous-status': 'running' });
  expect(logs.filter(({ level }) => level === 'warn')).toHaveLength(2);
});

test.each([
  ['twamp', twampSessionType.traits, /^the control connection is open and no replies come/],
  ['stamp', lightSessionType.traits, /the peer is down/],
])('silence over %s is explained by what is known of the peer', (_protocol, traits, reason) => {
  const measurement = openMeasurements().open({}, { traits });
  play(measurement.begin(), { count: 10, forward: () => [] });
  expect(measurement.lastError).toMatch(reason);
});

test('up is 1 when running, 0 when down, unchanged between repeats and otherwise absent', () => {
  const measurement = openMeasurements().open();
  const upAfter = (action) => (action(), measurement.up);
  const steps = [
    () => measurement.begin(),
    () => play(measurement.begin(), { count: 3 }),
    () => measurement.awaitingRepeat(),
    () => measurement.begin(),
    () => play(measurement.begin(), { count: 3, forward: () => [] }),
    () => measurement.awaitingRepeat(),
    () => measurement.pending('waiting'),
    () => measurement.unreachable('no address'),
    () => measurement.stopped(),
    () => measurement.failed('refused'),
    () => measurement.finished(),
  ];
  const _ = undefined;
  expect(steps.map(upAfter)).toEqual([_, 1, 1, 1, 0, 0, _, 0, _, 0, _]);
});

test('a run that ends in silence keeps the reason', () => {
  const measurement = openMeasurements().open();
  play(measurement.begin(), { count: 2, forward: () => [] });
  measurement.finished();
  expect(measurement.results()).toMatchObject({
    status: 'finished',
    'last-error': expect.stringContaining('no replies come'),
  });
});

test('probes that come home after a stop count, and leave the status alone', () => {
  const measurement = openMeasurements().open();
  play(measurement.begin(), { count: 3, events: [[15, () => measurement.stopped('halted')]] });
  expect(measurement.results()).toMatchObject({ status: 'stopped', total: { 'rcv-packets': '3' } });
});
