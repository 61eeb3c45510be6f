import fc from 'fast-check';
import { expect, test } from 'vitest';
import { summaryState } from '../../src/session/results/summary-state.js';
import { CompactSummary, packSummary, unpackSummary } from '../../src/stats/index.js';
import { seededRandom } from '../support/random.js';
import { simulate } from '../support/simulated-path.js';

test('a summary that was packed, or stored as JSON, shows the same figures', () => {
  const kept = new CompactSummary();
  const ranks = fc.subarray([0.001, 25, 99.9]);
  const scenario = fc.tuple(fc.nat(), fc.constantFrom(0, 0.2, 1), fc.boolean(), ranks);
  fc.assert(
    fc.property(scenario, ([seed, loss, stateful, percentiles]) => {
      const random = seededRandom(seed);
      const delay = () => (random() < loss ? [] : 5 + 20 * random());
      const { total, intervals } = simulate({
        ...{ count: 150, forward: delay, reverse: delay },
        ...{ stream: { stateful }, settings: { percentiles } },
      });
      for (const summary of [total, ...intervals]) {
        const stored = JSON.parse(JSON.stringify(packSummary(summary)));
        expect(summaryState(unpackSummary(stored))).toEqual(summaryState(summary));
        kept.summary = summary;
        expect(summaryState(kept.summary)).toEqual(summaryState(summary));
      }
    }),
    { numRuns: 40 },
  );
});
