import { expect, test } from 'vitest';
import { openMeasurements } from '../support/measurements.js';
import { sessions } from '../support/model.js';
import { losing, play } from '../support/simulated-path.js';
import { lacks } from '../support/tools.js';
import { yanglint } from '../support/yanglint.js';

const marks = { forwardTtl: 250, ttl: 60, forwardDscp: 0, dscp: 8, ecn: 3, clockErrorNs: 1500.5 };

test.skipIf(lacks('yanglint')).each([[[12, 16, 17]], [[4, 5]]])(
  'yanglint accepts the results, notifications and history of a rough path with entries %j',
  (pmIndexes) => {
    const { open, notified, measurements } = openMeasurements();
    const thresholds = { 'loss-ratio': { raise: '1' } };
    const measurement = open({ 'measurement-interval': '1', percentile: ['99.999'], thresholds });
    play(measurement.begin({ stateful: true, dscp: 0, replyDscp: 0, pmIndexes }), {
      count: 200,
      forward: (probe) => (probe % 7 === 0 ? [33, 34] : losing(3, [120, 150])(probe)),
      reflectorClock: () => -270,
      amend: (_, probe) => ({ ...marks, responseCode: probe === 9 ? 2 : 0 }),
    });

    expect(yanglint('get', sessions({ results: measurement.results() }))).toBe('');
    const history = measurements.getHistory({ limit: 1 });
    expect(yanglint('reply', { 'twamp-agent:get-history': history })).toBe('');
    for (const name of ['interval-result', 'status-change', 'threshold-crossing']) {
      expect(yanglint('notif', { [`twamp-agent:${name}`]: notified(name)[0] })).toBe('');
    }
    expect(history.interval[0].forward.delay.min).toBe('-0.26');
  },
);
