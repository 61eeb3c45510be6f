import { expect, test } from 'vitest';
import { measurementSettings, openMeasurements } from '../../support/measurements.js';
import { losing, play } from '../../support/simulated-path.js';

const asJson = (value) => JSON.parse(JSON.stringify(value));

test('a session that has sent nothing has a status and no figures', () => {
  const measurement = openMeasurements().open();
  measurement.begin().started(0, 1, 0);
  expect(asJson(measurement.results())).toEqual({ status: 'pending' });
});

test('results are in RFC 7951 form, with what was not measured left out', () => {
  const measurement = openMeasurements().open({ percentile: ['99.9'] });
  const amend = () => ({ t2Seconds: NaN, t2Nanos: NaN, t3Seconds: NaN, t3Nanos: NaN });
  const reverse = (probe) => [10, [], 10, 12][probe];
  play(measurement.begin(), { count: 4, dwell: 0, reverse, amend });
  measurement.finished();

  const { total, latest, status } = asJson(measurement.results());
  expect([status, latest]).toEqual(['finished', total]);
  expect(total).toEqual({
    'start-time': '2027-01-15T08:00:00.000Z',
    'end-time': '2027-01-15T08:00:00.040Z',
    'timestamp-source': 'kernel',
    'sent-packets': '4',
    'rcv-packets': '3',
    'skipped-packets': '0',
    'duplicate-packets': '0',
    'reordered-packets': '0',
    'late-packets': '0',
    'invalid-packets': '0',
    'host-dropped-packets': '0',
    'unattributed-lost-packets': '1',
    'discarded-delay-samples': '0',
    'discarded-delay-reason': expect.stringContaining('leaves a timestamp zero'),
    'false-suspicions': '0',
    'unsent-packets': '0',
    'available-time': '0.04',
    'unavailable-time': '0.0',
    'unmeasured-time': '0.0',
    'round-trip': {
      'lost-packets': '1',
      'loss-ratio': '25.0',
      'loss-bursts': '1',
      'longest-loss-burst': '1',
      'duplicate-packets': '0',
      'reordered-packets': '0',
      delay: {
        min: '0.02',
        mean: '0.020666667',
        max: '0.022',
        stddev: '0.000942809',
        p50: '0.02',
        p95: '0.022',
        p99: '0.022',
        percentile: [{ rank: '99.9', value: '0.022' }],
      },
      pdv: { p95: '0.002', p99: '0.002' },
      ipdv: { mean: '0.002', max: '0.002' },
    },
    forward: { 'egress-queue-delay': { mean: '0.0', max: '0.0' } },
  });
});

test('a registry entry is reported by name, and brings its own loss timeout', () => {
  const measurement = openMeasurements().open();
  play(measurement.begin({ pmIndexes: [5] }), { count: 1, reverse: () => 4000 });
  expect(measurement.results().total['registered-metric']).toEqual([
    {
      'pm-index': 5,
      name: 'RLDNS_Active_IP-UDP-Poisson_RFC8912sec6_Logical_Raw',
      value: '0.0',
      units: 'Logical',
      'method-class': 'Active',
      exact: true,
      singleton: [{ number: 1, time: '2027-01-15T08:00:00.000Z', value: '0.0' }],
    },
  ]);
});

test('the total carries on over repeats and starts anew with a run; counters never do', () => {
  const measurement = openMeasurements().open();
  const sentAfterOneMore = () => {
    play(measurement.begin({ stateful: true }), { count: 10, forward: losing(3) });
    return [measurement.total().counts.sent, measurement.counters.sent];
  };
  expect(sentAfterOneMore()).toEqual([10, 10]);
  measurement.unreachable('the connection was reset');
  expect(sentAfterOneMore()).toEqual([20, 20]);
  expect(measurement.total().forward).toMatchObject({ lost: 2, lossBursts: 2 });
  measurement.finished();
  expect(sentAfterOneMore()).toEqual([10, 30]);
  expect(measurement.counters.lost).toEqual({ forward: 3, reverse: 0, unknown: 0 });
});

test('labels and percentiles change without disturbing the run', () => {
  const measurement = openMeasurements().open({}, { labels: { protocol: 'stamp' } });
  play(measurement.begin(), { count: 10 });
  const label = [{ name: 'site', value: '"x"' }];
  measurement.update({ settings: measurementSettings({ label, percentile: ['10'] }) });
  expect(measurement.labels).toEqual({ session: 'a', protocol: 'stamp', site: '"x"' });
  expect(measurement.results().total['round-trip'].delay.percentile).toEqual([
    { rank: '10.0', value: '0.02' },
  ]);
});

test('the histogram has the configured buckets, each including its bound', () => {
  const { open, configure } = openMeasurements();
  const measurement = open();
  configure({ prometheus: { 'round-trip-bucket': ['0.03', '0.02'] } });
  play(measurement.begin(), { count: 4, reverse: (probe) => [5, 10, 15, 30][probe] });
  const { boundsSeconds, counts, count, sumSeconds } = measurement.counters.roundTrip;
  expect([boundsSeconds, counts, count]).toEqual([[0.02, 0.03], [2, 1], 4]);
  expect(sumSeconds).toBeCloseTo(0.1, 9);
});

test('a closed session is no longer listed, and still announces its last interval', () => {
  const { open, measurements, notified } = openMeasurements();
  const [kept, removed] = [open(), open({}, { name: 'mesh', member: '192.0.2.1' })];
  const sink = removed.begin();
  removed.close();
  play(sink, { count: 3 });
  expect([...measurements]).toEqual([kept]);
  expect(notified('status-change')).toEqual([]);
  expect(notified('interval-result')).toMatchObject([
    { name: 'mesh', member: '192.0.2.1', 'sent-packets': '3' },
  ]);
});

test('a packet listener hears each reply as it comes, and each probe once settled', () => {
  const { open, measurements } = openMeasurements();
  const heard = [];
  measurements.packetListener = {
    replied: ({ sequence }) => heard.push(`reply ${sequence}`),
    settled: ({ sequence, outcome }) => heard.push(`${outcome} ${sequence}`),
  };
  play(open().begin(), { count: 2, forward: losing(0) });
  expect(heard).toEqual(['reply 1', 'lost 0', 'received 1']);
});
