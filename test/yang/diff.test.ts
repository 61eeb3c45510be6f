import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { diffList } from '../../src/yang/index.js';

const keyOf = (entry) => entry[0];
const list = fc.uniqueArray(fc.stringMatching(/^[a-e][12]$/), { selector: keyOf, maxLength: 5 });

describe('the list diff', () => {
  it('equals a plain comparison by key', () => {
    fc.assert(
      fc.property(list, list, (before, after) => {
        const twin = (entry, others) => others.find((other) => keyOf(other) === keyOf(entry));
        const added = after.filter((entry) => !twin(entry, before));
        const kept = before.filter((entry) => twin(entry, after));
        expect(diffList(before, after, keyOf)).toEqual({
          added,
          removed: before.filter((entry) => !twin(entry, after)),
          changed: after
            .map((entry) => ({ before: twin(entry, before), after: entry }))
            .filter((pair) => pair.before && pair.before !== pair.after),
          reordered: [...kept, ...added].map(keyOf).join() !== after.map(keyOf).join(),
        });
      }),
      { numRuns: 2000 },
    );
  });

  it('asks for the keys of only the entries that differ', () => {
    const before = Array.from({ length: 10_000 }, (_, name) => ({ name }));
    const asked = [];
    diffList(before, before.with(5000, { name: 5000 }), ({ name }) => asked.push(name));
    expect(asked).toEqual([5000, 5000]);
  });
});
