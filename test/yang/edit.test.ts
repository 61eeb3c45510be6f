import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { applyEdit, getAt, parsePath, validate } from '../../src/yang/index.js';
import { arbitraryConfig } from '../support/arbitrary-config.js';
import {
  agentWith,
  kitchenFile,
  yangErrorOf,
  request,
  schemaOf,
  sessions,
  treeOf,
} from '../support/model.js';

const kitchen = await schemaOf(kitchenFile);
const list = '/twamp-agent:agent/light/session';
const edit = (tree, operation, target, ...value) =>
  applyEdit(schema, tree, {
    operation,
    path: parsePath(schema, target),
    ...(value.length > 0 && { value: value[0] }),
  });

describe('edits', () => {
  const tree = treeOf(sessions({ name: 'a', lambda: '1', 'max-interval': '2' }, { name: 'b' }));
  const entries = (from) => getAt(from, parsePath(schema, list));

  it('share what they leave alone, and leave the old tree as it was', () => {
    const copy = structuredClone(tree);
    const next = edit(tree, 'merge', `${list}=a/repeat`, 1);
    expect(entries(next)[0].repeat).toBe(1);
    expect(entries(next)[1]).toBe(entries(tree)[1]);
    expect(tree).toEqual(copy);
  });

  it('keep unchanged entries when the whole tree is replaced', () => {
    const next = edit(tree, 'replace', '/', treeOf(sessions({ name: 'c' }, { name: 'b' })));
    expect(entries(next).map(({ name }) => name)).toEqual(['c', 'b']);
    expect(entries(next)[1]).toBe(entries(tree)[1]);
  });

  it('create only what is absent, and delete only what is present', () => {
    expect(yangErrorOf(() => edit(tree, 'create', `${list}=a`, { name: 'a' }))?.tag).toBe(
      'data-exists',
    );
    expect(yangErrorOf(() => edit(tree, 'delete', `${list}=c`))?.tag).toBe('data-missing');
    expect(edit(tree, 'remove', `${list}=c/repeat`)).toBe(tree);
  });

  it('make missing ancestors, and take away those left empty', () => {
    const made = edit({}, 'create', `${list}=a/reflector`, '::1');
    expect(made).toEqual(sessions({}));
    expect(edit(made, 'delete', `${list}=a`)).toEqual({});
  });

  it('add to a leaf-list by merge, and swap it by replace', () => {
    const before = treeOf(sessions({ 'pm-index': [1, 2] }));
    expect(edit(before, 'merge', `${list}=a/pm-index`, [3, 2])).toEqual(
      sessions({ 'pm-index': [1, 2, 3] }),
    );
    expect(edit(before, 'replace', `${list}=a/pm-index`, [3])).toEqual(
      sessions({ 'pm-index': [3] }),
    );
    expect(edit(before, 'delete', `${list}=a/pm-index=1`)).toEqual(sessions({ 'pm-index': [2] }));
  });

  it('that pick one case remove the other', () => {
    const periodic = sessions({ name: 'a', 'periodic-interval': '1.0' }, { name: 'b' });
    expect(edit(tree, 'replace', `${list}=a/periodic-interval`, '1.0')).toEqual(periodic);
    expect(edit(tree, 'merge', '/', treeOf(periodic))).toEqual(periodic);
  });

  it('that pick two cases are left for validation to refuse', () => {
    const next = edit(tree, 'merge', `${list}=b`, {
      name: 'b',
      lambda: '1.0',
      'periodic-interval': '1.0',
    });
    expect(yangErrorOf(() => validate(schema, next, tree))?.message).toMatch(/exclude each other/);
  });

  it('that make a when false remove its node, unless they set that node too', () => {
    const repeating = treeOf(request({ repeat: 2, 'repeat-interval': 5 }));
    const entry = '/ietf-twamp:twamp/client/ctrl-connection=c/test-session-request=r';
    expect(edit(repeating, 'delete', `${entry}/repeat`)).toEqual(request({}));
    const both = edit(repeating, 'merge', entry, { name: 'r', repeat: 0, 'repeat-interval': 5 });
    expect(yangErrorOf(() => validate(schema, both, repeating))?.message).toMatch(
      /allowed only when/,
    );
  });

  it('cannot change a key or state', () => {
    expect(yangErrorOf(() => edit(tree, 'replace', `${list}=a/name`, 'c'))?.message).toMatch(
      /entry's key/,
    );
    expect(yangErrorOf(() => edit(tree, 'delete', `${list}=a/name`))?.message).toMatch(
      /entry's key/,
    );
    expect(yangErrorOf(() => edit(tree, 'remove', `${list}=a/results`))?.message).toMatch(
      /is state/,
    );
    expect(edit(tree, 'replace', `${list}=a/name`, 'a')).toBe(tree);
  });

  it('keep a secret that a replacement leaves out, until it or its entry is deleted', () => {
    const keyed = treeOf(agentWith({ 'key-chain': [{ 'key-id': 'k', 'secret-key': 'YQ==' }] }));
    const asRead = agentWith({ 'key-chain': [{ 'key-id': 'k' }] });
    expect(edit(keyed, 'replace', '/', asRead)).toBe(keyed);
    expect(edit(keyed, 'delete', '/twamp-agent:agent/key-chain=k/secret-key')).toEqual(asRead);
    expect(edit(keyed, 'replace', '/', {})).toEqual({});
  });

  it('replace gives what was sent; merge and replace change nothing the second time', () => {
    fc.assert(
      fc.property(arbitraryConfig(schema), arbitraryConfig(schema), (before, given) => {
        expect(edit(before, 'replace', '/', given)).toEqual(given);
        for (const operation of ['merge', 'replace']) {
          const once = edit(before, operation, '/', given);
          expect(edit(once, operation, '/', structuredClone(given))).toBe(once);
        }
      }),
      { numRuns: 40 },
    );
  });
});

describe('a user-ordered list', () => {
  const tree = treeOf(
    { 'kitchen:recipe': { step: [{ name: 'a' }, { name: 'b' }, { name: 'c' }] } },
    kitchen,
  );
  const step = (name) => parsePath(kitchen, `/kitchen:recipe/step=${name}`);
  const order = (change) => {
    const { step: steps } = applyEdit(kitchen, tree, change)['kitchen:recipe'];
    return steps.map(({ name }) => name).join('');
  };

  it.each([
    [undefined, 'abcx', 'abc'],
    [{ where: 'first' }, 'xabc', 'bac'],
    [{ where: 'last' }, 'abcx', 'acb'],
    [{ where: 'before', point: step('a') }, 'xabc', 'bac'],
    [{ where: 'after', point: step('a') }, 'axbc', 'abc'],
    [{ where: 'after', point: step('c') }, 'abcx', 'acb'],
  ])('takes a new or a moved entry at position %#', (position, inserted, moved) => {
    expect(order({ operation: 'create', path: step('x'), value: { name: 'x' }, position })).toBe(
      inserted,
    );
    expect(order({ operation: 'move', path: step('b'), position })).toBe(moved);
  });

  it.each(['step=x', 'step=b', 'spice=a'])('refuses %s as the point for b', (point) => {
    const position = { where: 'after', point: parsePath(kitchen, `/kitchen:recipe/${point}`) };
    expect(yangErrorOf(() => order({ operation: 'move', path: step('b'), position }))?.appTag).toBe(
      'missing-instance',
    );
  });

  it('is the only kind that takes a position', () => {
    const change = {
      operation: 'move',
      path: parsePath(schema, `${list}=a`),
      position: { where: 'first' },
    };
    expect(yangErrorOf(() => applyEdit(schema, treeOf(sessions({})), change))?.message).toMatch(
      /ordered by the user/,
    );
  });
});
