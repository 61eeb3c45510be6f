import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  compareMethods,
  compareOverWholeTrace,
  findEpisodes,
  parseTrace,
  traceLine,
} from '../../src/diagnostics/index.js';
import { run, twampAgent } from '../support/processes.js';
import { seededRandom } from '../support/random.js';
import { scratchFile } from '../support/scratch.js';

/** Probes 10 ms apart on a 20 ms path; `fate` changes the nth. */
const traceOf = (count, fate: (n: number) => object = () => ({})) =>
  Array.from({ length: count }, (_, n) =>
    traceLine({ sequence: n, outcome: 'received', sentAt: n * 1e7, roundTrip: 2e7, ...fate(n) }),
  ).join('\n');
const lost = { outcome: 'lost', roundTrip: undefined };
const options = { segments: 2000, window: 64, minTimeout: 0.2 };
const compare = (fate?) => compareMethods(parseTrace(traceOf(2000, fate)), options);
const replay = (content, ...flags) =>
  run([...twampAgent, 'replay', scratchFile('path.jsonl', content), ...flags]);

describe('the model', () => {
  test('on a clean path every method takes the round trips that slow start needs', () => {
    // Flights of 10, 20 and 40, and then 64 at a time.
    const roundTrips = 3 + Math.ceil((2000 - 70) / 64);
    for (const result of compare()) {
      expect(result).toMatchObject({
        completionTime: expect.closeTo(roundTrips * 0.02),
        timeouts: 0,
        retransmissions: 0,
      });
    }
  });

  test('jitter alone reorders nothing, and lost ACKs cost no retransmission', () => {
    const random = seededRandom(1);
    const fate = (n) =>
      n % 50 === 7 ? { ...lost, lostDirection: 'reverse' } : { roundTrip: 2e7 + 5e6 * random() };
    expect(compare(fate).map((result) => result.retransmissions)).toEqual(Array(16).fill(0));
  });

  test('scattered loss alone makes no method send anything needlessly', () => {
    const results = compare((n) => (n % 97 === 50 ? lost : {}));
    expect(results.map((result) => result.needlessRetransmissions)).toEqual(Array(16).fill(0));
    // One round trip shows a loss, and the next repairs it.
    for (const time of results.flatMap((result) => result.detectionTimes)) {
      expect(time).toBeLessThan(0.041);
    }
  });

  test('under heavy loss RACK has fewer timeouts than counting duplicate ACKs', () => {
    const random = seededRandom(2);
    const results = compare(() => (random() < 0.08 ? lost : {}));
    const timeouts = (entry) => results.find((result) => result.entry === entry).timeouts;
    expect(timeouts('rack')).toBeLessThan(timeouts('limited-transmit'));
    expect(timeouts('limited-transmit')).toBeLessThan(timeouts('duplicate-acks'));
  });

  test('after a stall, slow start sends a window again for nothing and DCLOR does not', () => {
    const results = compare((n) =>
      n >= 500 && n < 530 ? { roundTrip: 2e7 + (530 - n) * 1e7 } : {},
    );
    const needless = (afterTimeout) =>
      results.find((result) => result.entry === 'sack' && result.afterTimeout === afterTimeout)
        .needlessRetransmissions;
    expect(needless('slow-start')).toBeGreaterThanOrEqual(64);
    expect(needless('dclor')).toBeLessThanOrEqual(1);
  });

  test('any trace ends, the same way each time, with each real loss detected once', () => {
    const probe = fc.record({
      roundTrip: fc.option(fc.double({ min: 0, max: 3, noNaN: true }), { nil: undefined }),
      lostDirection: fc.constantFrom('forward', 'reverse', 'unknown'),
      reordered: fc.boolean(),
    });
    fc.assert(
      fc.property(
        fc.array(probe, { minLength: 1, maxLength: 40 }),
        fc.integer({ min: 1, max: 30 }),
        (fates, window) => {
          const probes = fates.map((fate, n) => ({ ...fate, sentAt: n / 100 }));
          const results = compareMethods(probes, { segments: 60, window, minTimeout: 0.2 });
          expect(compareMethods(probes, { segments: 60, window, minTimeout: 0.2 })).toEqual(
            results,
          );
          for (const result of results.filter(
            ({ completionTime }) => completionTime !== undefined,
          )) {
            expect(result.detectionTimes).toHaveLength(
              result.retransmissions - result.needlessRetransmissions,
            );
          }
        },
      ),
      { numRuns: 30 },
    );
  });
});

describe("the trace's time", () => {
  /** Ten seconds at ping's default spacing; `fate` changes the probe sent at that time. */
  const tenSeconds = (fate: (seconds: number) => object, spacingSeconds = 0.1) =>
    traceOf(10 / spacingSeconds, (n) => ({
      sentAt: n * spacingSeconds * 1e9,
      ...fate(n * spacingSeconds + 1e-9),
    }));
  const during = (from, to, change) => (at) => (at >= from && at < to ? change : {});
  const whole = (trace: string) => compareOverWholeTrace(parseTrace(trace), options).results;
  const outage = during(2, 7, lost);

  test.each([
    ['in the middle', tenSeconds(outage)],
    ['at the start', tenSeconds(during(0, 5, lost))],
    ['at the end', tenSeconds(during(5, 10, lost))],
    ['on the way back', tenSeconds(during(2, 7, { ...lost, lostDirection: 'reverse' }))],
    ['with probes 10 ms apart', tenSeconds(outage, 0.01)],
    ['with probes 1 s apart', tenSeconds(outage, 1)],
    [
      'with probes that this host dropped in it',
      tenSeconds((at) => ({ ...outage(at), ...during(3, 6, { outcome: 'host-dropped' })(at) })),
    ],
    [
      'before a time without probes',
      tenSeconds((at) => (at < 7 ? outage(at) : { sentAt: (at + 60) * 1e9 })),
    ],
  ])('an outage of 5 s %s lasts 5 s, once', (_, trace) => {
    for (const { completionTime, timeouts } of whole(trace)) {
      expect(completionTime).toBeGreaterThan(5);
      // A timer that doubles can at worst sleep as long again.
      expect(completionTime).toBeLessThan(10);
      expect(timeouts).toBeGreaterThanOrEqual(3);
    }
  });

  test('a transfer much longer than the trace meets its outage only once', () => {
    for (const { completionTime } of compareMethods(parseTrace(tenSeconds(outage)), options)) {
      expect(completionTime).toBeLessThan(10);
    }
  });

  test('a loss burst of 0.5 s costs a timeout, where five scattered losses cost none', () => {
    const rack = (fate) => whole(tenSeconds(fate)).find(({ entry }) => entry === 'rack');
    expect(rack(during(2, 2.5, lost)).completionTime).toBeGreaterThan(0.5);
    expect(rack(during(2, 2.5, lost)).timeouts).toBeGreaterThan(0);
    expect(rack((at) => (at % 2 > 1 && at % 2 < 1.05 ? lost : {})).timeouts).toBe(0);
  });

  test('a stall of 2 s holds the transfer up for 2 s', () => {
    const stall = (at) => (at >= 2 && at < 4 ? { roundTrip: 2e7 + (4 - at) * 1e9 } : {});
    for (const { completionTime } of whole(tenSeconds(stall))) {
      expect(completionTime).toBeGreaterThan(2);
      expect(completionTime).toBeLessThan(2.6);
    }
  });

  test.each([
    ['delay', during(2, 7, { roundTrip: 15e7 })],
    ['delay', during(2, 7, { forwardQueue: 13e7 })],
    ['heavy-loss', (at) => (at >= 2 && at < 7 && Math.floor(at * 10) % 2 === 0 ? lost : {})],
  ])('5 s of %s last 5 s', (kind, fate) => {
    const trace = tenSeconds(fate);
    expect(findEpisodes(parseTrace(trace))).toMatchObject([
      { kind, start: expect.closeTo(2), end: expect.closeTo(7, 0) },
    ]);
    for (const { completionTime } of whole(trace)) expect(completionTime).toBeGreaterThan(4.8);
  });

  test('the transfer is long enough to meet an outage that follows a time of high delay', () => {
    const probes = parseTrace(
      tenSeconds((at) => (at < 5 ? during(2, 5, { roundTrip: 1e8 })(at) : during(6, 9, lost)(at))),
    );
    const short = compareMethods(probes, { ...options, segments: 100 });
    expect(short.every(({ endsEarly }) => endsEarly)).toBe(true);
    for (const result of compareOverWholeTrace(probes, options).results) {
      expect(result.completionTime).toBeGreaterThan(6);
    }
  });

  test.each([0.01, 0.08, 0.3])('random loss of %s is seldom taken for an episode', (ratio) => {
    const random = seededRandom(3);
    const mistaken = Array.from({ length: 100 }, () =>
      Array.from({ length: 300 }, (_, n) => ({
        sentAt: n / 10,
        roundTrip: random() < ratio ? undefined : 0.02,
      })),
    ).filter((probes) => findEpisodes(probes).length > 0);
    expect(mistaken.length).toBeLessThanOrEqual(15);
  });

  test('the command names the outage, and says when a transfer ends before it', async () => {
    const [{ stdout }, short] = await Promise.all([
      replay(tenSeconds(outage), '--json'),
      replay(tenSeconds(outage), '--segments', '5'),
    ]);
    const { trace, methods } = JSON.parse(stdout);
    expect(trace.episodes).toEqual([{ kind: 'outage', start: 2, duration: 5 }]);
    expect(methods[0]['completion-time']).toBeGreaterThan(5);
    expect(short.stdout).toMatch(/Outages: 5(\.0+)? s in 1 episode.*raise --segments/s);
  });
});

describe('twamp-agent replay', () => {
  const trace = traceOf(200, (n) => (n % 40 === 20 ? lost : {}));

  test('compares sixteen methods and says that it is an estimate', async () => {
    const { code, stdout } = await replay(trace);
    expect(code).toBe(0);
    expect(stdout).toContain('200 probes, 5 lost');
    expect(stdout.match(/^(rfc6298|peak-hopper) /gm)).toHaveLength(16);
    expect(stdout).toContain("a model's estimate");
  });

  test('reads a trace that Windows has saved', async () => {
    const saved = Buffer.from(`\ufeff${trace.replaceAll('\n', '\r\n')}\r\n\r\n`, 'utf16le');
    const [clean, windows] = await Promise.all([replay(trace, '--json'), replay(saved, '--json')]);
    expect(JSON.parse(windows.stdout)).toEqual(JSON.parse(clean.stdout));
    expect(JSON.parse(clean.stdout).methods[0].retransmissions).toBeGreaterThan(0);
  });

  test.each([
    ['{"sequence":3,"outco', /line 4: not JSON/],
    ['{"outcome":"eaten"}', /line 4: "outcome" must be one of/],
    [
      '{"outcome":"received","sent-at":1,"round-trip":"fast"}',
      /line 4: "round-trip" must be a number/,
    ],
    ['{"outcome":"lost","sent-at":0}', /line 4: "sent-at" goes backwards/],
  ])('names the line of %s', async (line, message) => {
    expect(await replay(`${traceOf(3)}\n${line}`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('refuses a trace with no reply in it', async () => {
    expect(await replay(traceOf(5, () => lost))).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/no probe has a round trip/),
    });
  });
});
