import { describe, expect, test } from 'vitest';
import {
  judgePath,
  judgeRoundTrip,
  judgeTest,
  looksRateLimited,
  OverloadTrial,
  packetRateOf,
  planTests,
  Sprt,
  CapacityTrial,
} from '../../src/diagnostics/index.js';
import { seededRandom } from '../support/random.js';

const example = {
  rate: 2.5e6,
  rttSeconds: 0.05,
  mtu: 1500,
  headerOverhead: 64,
  derate: 1,
  lossShare: 1,
  alpha: 0.05,
  beta: 0.05,
  minDurationSeconds: 0.1,
};
const plan = planTests(example);
const [paced, bursts] = plan.patterns;

/** Feeds a trial until it decides; `fate` changes the nth packet's record. */
function runTrial(pattern, fate: (n: number) => object = () => ({}), limit = 100_000, of = plan) {
  const trial =
    pattern === of.overload
      ? new OverloadTrial(pattern, 30)
      : new CapacityTrial(of, pattern, 0.001);
  for (let n = 0; n < limit && !trial.isOver; n++) {
    const sentAt = Math.floor(n / pattern.burstSize) * pattern.headwaySeconds * 1e9;
    trial.add({ sequence: n, outcome: 'received', sentAt, roundTrip: 1e6, ...fate(n) });
  }
  return trial.evidence;
}
const verdictOf = (...args: Parameters<typeof runTrial>) =>
  judgeTest(args[3] ?? plan, runTrial(...args));
const every = (period, change) => (n) => (n % period === period - 1 ? change : {});
const lost = { outcome: 'lost', roundTrip: undefined };

describe('the plan', () => {
  test("RFC 8337's example has a window of 11 and a run length of 363", () => {
    expect(plan).toMatchObject({ windowSize: 11, runLength: 363, requiredRunLength: 363 });
    expect(bursts).toEqual({
      test: 'bursts',
      burstSize: 11,
      headwaySeconds: expect.closeTo(0.05, 9),
    });
    expect(paced.headwaySeconds).toBeCloseTo((1436 * 8) / 2.5e6, 9);
  });

  test('a window that is a whole number is not rounded up', () => {
    expect(planTests({ ...example, rate: 1436 * 8 * 100, rttSeconds: 0.07 }).windowSize).toBe(7);
  });

  test('a window of under one packet does not raise the rate of the burst test', () => {
    const [even, inBursts] = planTests({ ...example, rate: 1e5, rttSeconds: 0.01 }).patterns;
    expect(packetRateOf(inBursts) / packetRateOf(even)).toBeCloseTo(1.05);
  });

  test('a small window needs a longer run than the model gives, because of timeouts', () => {
    // RFC 3448's equation gives 348 packets a second at 10 ms for a loss ratio of 2.5%.
    const { runLength, requiredRunLength } = planTests({ ...example, rate: 4e6, rttSeconds: 0.01 });
    expect(runLength).toBe(48);
    expect(3 / requiredRunLength).toBeCloseTo(0.025, 2);
  });

  test('derating sends smaller bursts more often, at the same rate', () => {
    const { burstSize, headwaySeconds } = planTests({ ...example, derate: 0.5 }).patterns[1];
    expect(burstSize).toBe(6);
    expect(burstSize / headwaySeconds).toBeCloseTo(11 / 0.05);
  });

  test('a share of the loss budget lengthens the run that is required', () => {
    expect(planTests({ ...example, lossShare: 0.4 })).toMatchObject({
      runLength: 363,
      requiredRunLength: 908,
    });
  });
});

describe('the sequential test', () => {
  test('passes a clean path after h1/s packets', () => {
    // ln(19) / ln((1 - 1/363) / (1 - 4/363)) = 353.8
    const sprt = new Sprt(363, 0.05, 0.05);
    expect([sprt.decide(353, 0), sprt.decide(354, 0)]).toEqual([undefined, 'pass']);
  });

  test('decides even for a window of one packet', () => {
    const sprt = Sprt.of(planTests({ ...example, rate: 1000 }));
    expect([sprt.decide(100, 0), sprt.decide(20, 20)]).toEqual(['pass', 'fail']);
  });

  test('is wrong no more often than alpha and beta, over 2,000 paths of each kind', () => {
    const random = seededRandom(8337);
    const share = (lossRatio, outcome) =>
      Array.from({ length: 2000 }, () =>
        judgePath(
          plan.patterns.map((pattern) =>
            verdictOf(pattern, () => (random() < lossRatio ? lost : {})),
          ),
        ),
      ).filter((verdict) => verdict.outcome === outcome).length / 2000;
    const [wrongFails, wrongPasses] = [share(1 / 363, 'fail'), share(4 / 363, 'pass')];
    expect(wrongFails).toBeGreaterThan(0);
    expect(wrongFails).toBeLessThanOrEqual(example.alpha);
    expect(wrongPasses).toBeLessThanOrEqual(example.beta);
  });
});

describe('the verdict', () => {
  test('a clean path passes', () => {
    expect(verdictOf(paced)).toEqual({
      outcome: 'pass',
      explanation: 'This path can carry one TCP flow at 2.5 Mb/s over a 50 ms round trip.',
    });
  });

  test.each([
    ['lost', lost, /4 lost.*faulty/],
    ['marked by ECN', { congestionMarked: true }, /4 ECN-marked.*congested/],
    [
      'overtaken by more than a quarter of the round trip',
      { roundTrip: 20e6 },
      /4 badly reordered.*load balancing/,
    ],
  ])('1 packet in 25 %s fails', (_, change, explanation) => {
    expect(verdictOf(paced, every(25, change))).toEqual({
      outcome: 'fail',
      condition: 'congestionMarked' in change ? 'rate' : 'loss',
      explanation: expect.stringMatching(explanation),
    });
  });

  test('slight reordering is no mark', () => {
    expect(verdictOf(paced, every(5, { roundTrip: 12e6 })).outcome).toBe('pass');
  });

  test('a failed burst test points at the queue', () => {
    expect(verdictOf(bursts, (n) => (n % 11 > 5 ? lost : {})).explanation).toMatch(
      /not bursts of 11 packets.*queue/,
    );
  });

  test.each([
    [
      'too slowly',
      paced,
      (n) => ({ sentAt: n * paced.headwaySeconds * 1.1e9 }),
      /sent 198 of the 218 packets a second/,
    ],
    [
      'with its bursts spread out',
      bursts,
      (n) => ({ sentAt: (n * 0.05e9) / 11 }),
      /could not send 11 packets back to back/,
    ],
    [
      'and dropped replies itself',
      paced,
      every(20, { outcome: 'host-dropped' }),
      /this host itself dropped/,
    ],
  ])('is inconclusive when this host sent %s', (_, pattern, fate, reason) => {
    expect(verdictOf(pattern, fate)).toMatchObject({
      outcome: 'inconclusive',
      explanation: expect.stringMatching(reason),
    });
  });

  test('a fail stands although the rate was not reached (section 7.1)', () => {
    expect(verdictOf(paced, (n) => ({ sentAt: n * 1e8, ...every(10, lost)(n) })).outcome).toBe(
      'fail',
    );
  });

  test('is inconclusive when time runs out', () => {
    expect(verdictOf(paced, undefined, 100).explanation).toMatch(/undecided after 100 packets/);
  });

  test('loss after a long clean start looks like a rate limit, and scattered loss does not', () => {
    expect(looksRateLimited(runTrial(paced, (n) => (n > 100 && n % 2 ? lost : {})))).toBe(true);
    expect(looksRateLimited(runTrial(paced, every(25, lost)))).toBe(false);
  });
});

describe('the conditions of section 4.2', () => {
  const long = planTests({ ...example, minDurationSeconds: 10 });
  const perSecond = packetRateOf(paced);
  const thirtySeconds = 30 * perSecond;
  const pacedVerdict = (fate?, limit = thirtySeconds) => verdictOf(paced, fate, limit, long);

  test('a clean path passes after min-duration, and not before', () => {
    expect(runTrial(paced, undefined, thirtySeconds, long)).toMatchObject({
      decision: 'pass',
      durationSeconds: expect.closeTo(10, 1),
    });
    expect(pacedVerdict(undefined, 5 * perSecond)).toMatchObject({
      outcome: 'inconclusive',
      condition: 'rate',
      explanation: expect.stringMatching(/min-duration.*at least 10 s/),
    });
  });

  test.each(['roundTrip', 'forwardQueue', 'reverseQueue'])(
    'a path 2%% too slow fails without any loss, by its %s',
    (delay) => {
      const growing = (n) => ({ [delay]: 1e6 + (0.02e9 * n) / perSecond });
      expect(pacedVerdict(growing)).toMatchObject({ outcome: 'fail', condition: 'rate' });
    },
  );

  test.each([
    ['loss', (n) => (n % 4 ? {} : lost)],
    ['a queue', (n) => ({ roundTrip: 1e6 + 0.25e9 * (n / perSecond - 9.8) + 0.05e9 })],
  ])('%s that sets in just before the end is not outweighed by the clean start', (_, late) => {
    expect(pacedVerdict((n) => (n > 9.9 * perSecond ? late(n) : {}))).toMatchObject({
      outcome: 'fail',
      condition: 'rate',
    });
  });

  test('a queue that stands past the target round trip is no pass, and one that drains is', () => {
    const queuedFor = (seconds) => (n) =>
      n > 9 * perSecond && n < (9 + seconds) * perSecond ? { roundTrip: 12e6 } : {};
    const tight = planTests({ ...example, rttSeconds: 0.005, minDurationSeconds: 10 });
    const verdict = (seconds) => verdictOf(paced, queuedFor(seconds), thirtySeconds, tight);
    expect(verdict(99)).toMatchObject({
      outcome: 'inconclusive',
      explanation: expect.stringMatching(/11 ms of queue/),
    });
    expect(verdict(3).outcome).toBe('pass');
  });

  test("a full queue on this host's interface fails, though it slows the sender and drops nothing", () => {
    const throttled = (n) => ({
      sentAt: (2e9 * n) / perSecond,
      forwardQueue: Math.min(n * 5e6, 4e8),
    });
    expect(pacedVerdict(throttled)).toMatchObject({ outcome: 'fail', condition: 'rate' });
  });

  test('the queue that each burst builds and drains is no standing queue', () => {
    const draining = (n) => ({ roundTrip: 1e6 + (n % 11) * 4e6 });
    expect(verdictOf(bursts, draining, thirtySeconds, long).outcome).toBe('pass');
  });

  test('one packet that this host did not send spoils only its own burst', () => {
    const shifted = (n) => ({ sentAt: Math.floor((n < 30 ? n : n + 1) / 11) * 0.05e9 });
    expect(verdictOf(bursts, shifted).outcome).toBe('pass');
  });

  test('the idle round trip must be within the target', () => {
    expect(judgeRoundTrip(plan, 0.051)).toBeUndefined();
    expect(judgeRoundTrip(plan, 0.06)).toMatchObject({ outcome: 'fail', condition: 'round-trip' });
  });

  test.each([
    ['nothing is lost', () => ({}), 'pass'],
    ['a queue fills and overflows', (i) => (i < 15 ? { roundTrip: 1e6 + i * 2e6 } : lost), 'pass'],
    ["the reflector's socket overflows", (i) => (i < 15 ? { dwell: i * 2e5 } : lost), 'pass'],
    ['a stray packet is lost', (i) => (i === 20 ? lost : {}), 'pass'],
    ['a policer drops without a queue', (i) => (i < 15 ? {} : lost), 'fail'],
  ])('under overload, %s', (_, fate, outcome) => {
    const { overload } = plan;
    const inBurst = (n) => fate(n % overload.burstSize);
    expect(verdictOf(overload, inBurst, 5 * overload.burstSize).outcome).toBe(outcome);
  });
});
