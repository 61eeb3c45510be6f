// Accounts that fill in bit by bit, played into real books and held to the plain truth.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ntpNow } from '../../../src/control/index.js';
import { PacketOutcomes } from '../../../src/control/owamp/client/packet-outcomes.js';
import { monotonicNsOf, OutcomeSequencer } from '../../../src/kinds/owamp/outcome-sequencer.js';
import { fixedPointOf } from '../../../src/wire/owamp/fixed-point.js';
import { openMeasurements } from '../../support/measurements.js';
import { countsOf } from '../../support/owamp.js';

const gap = fixedPointOf(0.1);
const delays = { to: 0.002, from: 0.005 };

/** How many copies of a packet arrive, or that it was skipped. */
const fate = fc.constantFrom(1, 1, 1, 1, 0, 2, 'skipped');
const rounds = fc.array(fc.array(fate, { minLength: 1, maxLength: 25 }), {
  minLength: 1,
  maxLength: 4,
});

/** The steps by which a client learns these fates. */
function* learn(way, sequencer, origin, fatesByRound) {
  let startTime = origin - gap;
  for (const fates of fatesByRound) {
    const account = new PacketOutcomes(way, {
      sid: Buffer.alloc(16),
      slots: [{ type: 1, parameter: gap }],
      packets: fates.length,
      startTime,
    });
    startTime = account.endTime;
    sequencer.add(account);
    for (const [sequence, copies] of fates.entries()) {
      const sendTime = account.timetable.timeOf(sequence);
      const receiveTime = sendTime + fixedPointOf(delays[way]);
      for (let copy = 0; copy < copies; copy++) {
        account.arrived({
          sequence,
          sendTime,
          receiveTime,
          sendEstimate: 0x8001,
          receiveEstimate: 0x8001,
          ttl: 253,
        });
      }
      yield sequencer.report();
    }
    fates.forEach((each, sequence) => account.decide(sequence, each === 'skipped' ? each : 'lost'));
    account.isFinal = true;
    yield sequencer.report();
  }
}

function play(to, from, turns = []) {
  const { open, notified } = openMeasurements();
  const measurement = open({ 'measurement-interval': '1', 'loss-timeout': '0.5' });
  const origin = ntpNow() - fixedPointOf(60);
  const originNs = monotonicNsOf(origin);
  const sequencers = measurement
    .beginEach({ path: 'forward', hasBothDirections: true })
    .map((sink) => new OutcomeSequencer(sink, origin, 0.5, originNs));
  const ways = [learn('to', sequencers[0], origin, to), learn('from', sequencers[1], origin, from)];
  for (const turn of turns) ways[turn].next();
  for (const steps of ways) Array.from(steps);
  const status = measurement.results();
  for (const sequencer of sequencers) sequencer.end(false);
  measurement.finished();
  return { measurement, status, intervals: notified('interval-result') };
}

function truthOf(to, from) {
  const count = (fates, isWanted) => fates.filter(isWanted).length;
  const all = [...to, ...from];
  return {
    sent: count(all, (each) => each !== 'skipped'),
    received: count(all, (each) => each > 0),
    skipped: count(all, (each) => each === 'skipped'),
    forward: count(to, (each) => each === 0),
    reverse: count(from, (each) => each === 0),
  };
}

test('the total, each interval and the counters hold the truth, whichever way is learnt first', () => {
  fc.assert(
    fc.property(
      rounds,
      rounds,
      fc.array(fc.nat(1), { maxLength: 150 }),
      (toRounds, fromRounds, turns) => {
        const { measurement, intervals } = play(toRounds, fromRounds, turns);
        const [to, from] = [toRounds.flat(), fromRounds.flat()];
        const truth = truthOf(to, from);
        expect(countsOf(measurement.results().total)).toEqual(truth);
        expect(measurement.counters).toMatchObject({
          lost: { forward: truth.forward, reverse: truth.reverse, unknown: 0 },
          duplicate: [...to, ...from].filter((each) => each === 2).length,
          falseSuspicions: 0,
        });
        const tenths = (fates, index) => fates.slice(10 * index, 10 * index + 10);
        const expected = Array.from(
          { length: Math.ceil(Math.max(to.length, from.length) / 10) },
          (_, index) => truthOf(tenths(to, index), tenths(from, index)),
        );
        expect(intervals.map(countsOf)).toEqual(expected);
      },
    ),
  );
});

test('each way keeps its own delay and loss ratio', () => {
  const { total } = play(
    [[1, 0, 1, 1]],
    [
      [1, 1],
      [1, 1],
    ],
  ).measurement.results();
  expect(total).toMatchObject({
    synchronized: true,
    forward: { 'loss-ratio': '25.0', hops: 2, delay: { p50: '0.002' } },
    reverse: { 'loss-ratio': '0.0', hops: 2, delay: { p50: '0.005' } },
  });
});

const outage = [[1, 1, ...Array(18).fill(0)]];

test('one silent way is no-replies, and is named', () => {
  expect(play([Array(20).fill(1)], outage).status).toMatchObject({
    status: 'no-replies',
    'last-error': expect.stringMatching(/^no packets from the server arrive/),
  });
});

test('an outage of both ways is unavailable time once', () => {
  const { measurement } = play(outage, outage);
  expect(Number(measurement.results().total['unavailable-time'])).toBeCloseTo(1.8, 1);
  expect(measurement.counters.unavailableTime / 1e9).toBeCloseTo(1.7, 0);
  expect(measurement.counters.unavailableTime).toBeLessThan(1.81e9);
});
