import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { mergeChanges } from '../../src/yang/index.js';
import { arbitraryConfig } from '../support/arbitrary-config.js';
import { agentWith, kitchenFile, schemaOf, sessions, treeOf } from '../support/model.js';

const kitchen = await schemaOf(kitchenFile);
const [a, b] = [{ name: 'a' }, { name: 'b' }];

/** Each leaf and leaf-list value of a tree by its path, so that the order of entries is lost. */
function leaves(node, data, above = '') {
  return node.children.flatMap((child) => {
    const [value, path] = [data[child.member], `${above}/${child.member}`];
    if (value === undefined) return [];
    if (child.kind === 'container') {
      return [...(child.presence ? [[path, true]] : []), ...leaves(child, value, path)];
    }
    if (child.kind === 'list') {
      return value.flatMap((entry) => leaves(child, entry, `${path}=${entry[child.keys[0]]}`));
    }
    return child.kind === 'leaf' ? [[path, value]] : value.map((item) => [`${path}=${item}`, true]);
  });
}
const flat = (tree) => new Map(leaves(schema.root, tree));

describe("merging a file's changes", () => {
  // prettier-ignore
  it.each([
    // What happens, then the sessions: in the old file, in the new one, running, and expected.
    ['a changed leaf follows the file', [{ repeat: 1 }], [{ repeat: 2 }], [{ repeat: 3 }], [{ repeat: 2 }]],
    ['a removed leaf follows the file', [{ repeat: 1 }], [a], [{ repeat: 3 }], [a]],
    ['another leaf keeps its running value', [{ repeat: 1 }], [{ repeat: 1, enabled: false }], [{ repeat: 3 }], [{ repeat: 3, enabled: false }]],
    ['an unchanged entry stays deleted', [a], [a, b], [], [b]],
    ['a changed entry comes back whole', [{ repeat: 1 }], [{ repeat: 1, enabled: false }], [], [{ repeat: 1, enabled: false }]],
    ['an entry that only lost leaves stays deleted', [{ repeat: 1, 'pm-index': [1, 2] }, b], [{ 'pm-index': [1] }, b], [b], [b]],
    ['a removed entry takes later additions with it', [a, b], [b], [{ repeat: 3 }, b], [b]],
    ['a removed container spares entries that the file never had', [a], [], [a, b], [b]],
    ['an added entry merges with its namesake', [], [{ repeat: 1 }], [{ repeat: 3, enabled: false }], [{ repeat: 1, enabled: false }]],
    ['leaf-list values come and go one by one', [{ 'pm-index': [1, 2, 5] }], [{ 'pm-index': [2, 3, 5] }], [{ 'pm-index': [1, 2, 4] }], [{ 'pm-index': [2, 4, 3] }]],
    ['a new case displaces the running one', [a], [{ lambda: '1' }], [{ 'periodic-interval': '1' }], [{ lambda: '1' }]],
    ['a changed case comes back whole', [{ lambda: '1' }], [{ lambda: '1', 'max-interval': '2' }], [{ 'periodic-interval': '1' }], [{ lambda: '1', 'max-interval': '2' }]],
  ])('%s', (_, ...versions) => {
    const [before, after, running, expected] = versions.map((entries) => treeOf(sessions(...entries)));
    expect(mergeChanges(schema, { before, after, running })).toEqual(expected);
  });

  it('does not restore a replaced case when the file only removes from it', () => {
    const mesh = (more) => treeOf(agentWith({ mesh: [{ name: 'm', ...more }] }));
    const [before, after] = [mesh({ peer: ['a', 'b'] }), mesh({ peer: ['a'] })];
    const running = mesh({ 'dns-name': 'example.com' });
    expect(mergeChanges(schema, { before, after, running })).toBe(running);
  });

  it("follows a new order only where the order is the user's", () => {
    const [before, after, running] = ['abc', 'cba', 'abxc'].map((letters) =>
      treeOf({ 'kitchen:recipe': { step: [a], spice: [...letters], tool: [...letters] } }, kitchen),
    );
    expect(mergeChanges(kitchen, { before, after, running })['kitchen:recipe']).toMatchObject({
      spice: [...'cbax'],
      tool: [...'abxc'],
    });
  });

  const tree = arbitraryConfig(schema);

  it('changes nothing when the file has not changed', () => {
    fc.assert(
      fc.property(
        tree,
        tree,
        (before, running) =>
          mergeChanges(schema, { before, after: structuredClone(before), running }) === running,
      ),
      { numRuns: 40 },
    );
  });

  it('gives the new file when nobody else has edited', () => {
    fc.assert(
      fc.property(tree, tree, (before, after) => {
        expect(flat(mergeChanges(schema, { before, after, running: before }))).toEqual(flat(after));
      }),
      { numRuns: 40 },
    );
  });

  it('makes every changed leaf follow the file, and changes nothing the second time', () => {
    fc.assert(
      fc.property(tree, tree, tree, (before, after, running) => {
        const merged = mergeChanges(schema, { before, after, running });
        const [old, fresh, result] = [before, after, merged].map(flat);
        const changed = [...old.keys(), ...fresh.keys()].filter(
          (path) => old.get(path) !== fresh.get(path),
        );
        expect(changed.filter((path) => result.get(path) !== fresh.get(path))).toEqual([]);
        expect(mergeChanges(schema, { before, after, running: merged })).toBe(merged);
      }),
      { numRuns: 40 },
    );
  });
});
