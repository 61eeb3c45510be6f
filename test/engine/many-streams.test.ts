import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ProbeLog } from '../../src/engine/probe-log.js';
import { Streams } from '../../src/engine/streams.js';
import { blankReply, Ledger, Recorder } from '../../src/stats/index.js';

const [ms, second] = [1e6, 1e9];
const settings = {
  interval: 2 * second,
  lossTimeout: second,
  assumeSynchronized: true,
  percentiles: [],
  timer: 'rfc6298',
  minTimeout: 200 * ms,
  missedProbes: 3,
};
const wall = (at) => ({ seconds: 1000 + Math.floor(at / second), nanoseconds: at % second });

/** Probes 100 ms apart, each answered after its delay in milliseconds, or else lost. */
function play(delays, bystanders) {
  const [streams, log, ledger] = [new Streams(), new ProbeLog(), new Ledger({}, settings)];
  const intervals = [];
  // A late reply counts in its own interval only while that is open, so only its total is fixed.
  const intervalClosed = (summary) =>
    intervals.push({ ...summary, counts: { ...summary.counts, late: 0 } });
  const add = (id, sink) =>
    streams.add(id, {
      sink,
      counters: { sentPackets: 0, receivedPackets: 0 },
      report: {},
      onSettled() {},
    });
  for (let id = 1; id <= bystanders; id++) add(id, {});
  add(0, new Recorder(ledger, { intervalClosed }));
  if (bystanders > 0) streams.end(1);

  let greatestLag = 0;
  log.started(0, 0, wall(0));
  for (let tick = 0; tick <= delays.length * 100 + 300; tick++) {
    const at = tick * ms;
    if (tick % 100 === 0 && tick / 100 < delays.length) log.sent(0, tick / 100, at, wall(at));
    delays.forEach((delay, sequence) => {
      if (delay === null || sequence * 100 + delay !== tick) return;
      const { seconds, nanoseconds } = wall(at);
      log.replied(
        0,
        Object.assign(blankReply(), { sequence, at, t4Seconds: seconds, t4Nanos: nanoseconds }),
      );
    });
    if (tick % 50 !== 0) continue;
    streams.replay(log.take(), at);
    const sent = Math.min(Math.floor(tick / 100) + 1, delays.length);
    greatestLag = Math.max(greatestLag, sent - ledger.counters.sent);
  }
  streams.end(0);
  return { figures: { intervals, total: ledger.summarize() }, greatestLag };
}

test('among thousands of streams, events wait under a second and give the same figures', () => {
  const delay = fc.option(fc.integer({ min: 1, max: 1300 }));
  fc.assert(
    fc.property(fc.array(delay, { minLength: 10, maxLength: 50, size: 'max' }), (delays) => {
      const [alone, crowded] = [play(delays, 0), play(delays, 2500)];
      expect(crowded.figures).toEqual(alone.figures);
      expect(alone.greatestLag).toBe(0);
      expect(crowded.greatestLag).toBeGreaterThan(0);
      expect(crowded.greatestLag).toBeLessThan(10);
    }),
    { numRuns: 20 },
  );
});
