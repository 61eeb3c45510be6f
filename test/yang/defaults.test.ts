import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { applyEdit, getAt, parsePath, withDefaults } from '../../src/yang/index.js';
import { kitchenFile, request, schemaOf, sessions, treeOf } from '../support/model.js';

const kitchen = await schemaOf(kitchenFile);
const filled = (tree, target) => getAt(withDefaults(schema.root, tree), parsePath(schema, target));

describe('defaults', () => {
  it('fill absent containers and lists, but no presence container', () => {
    expect(filled({}, '/ietf-twamp:twamp/server')).toMatchObject({
      servwait: 900,
      'key-chain': [],
    });
    expect(filled(treeOf(sessions({})), '/twamp-agent:agent/light/session=a/thresholds')).toEqual(
      {},
    );
  });

  it('follow a when', () => {
    const target =
      '/ietf-twamp:twamp/client/ctrl-connection=c/test-session-request=r/repeat-interval';
    expect(filled(treeOf(request({})), target)).toBeUndefined();
    expect(filled(treeOf(request({ repeat: 1 })), target)).toBe(0);
  });

  it('come from the chosen case, or else from the default one', () => {
    const recipe = (members) =>
      withDefaults(
        kitchen.root,
        treeOf({ 'kitchen:recipe': { step: [{ name: 'a' }], ...members } }, kitchen),
      )['kitchen:recipe'];
    expect(recipe({})).toMatchObject({ flame: 3, tool: ['pan', 'spoon'] });
    expect(recipe({})).not.toHaveProperty('degrees');
    expect(recipe({ fan: true })).toMatchObject({ degrees: 180 });
    expect(recipe({ fan: true })).not.toHaveProperty('flame');
  });

  it('keep the identity of what an edit left alone', () => {
    const before = treeOf(sessions({ name: 'a' }, { name: 'b' }));
    const path = parsePath(schema, '/twamp-agent:agent/light/session=a/repeat');
    const after = applyEdit(schema, before, { operation: 'merge', path, value: 1 });
    for (const target of [
      '/twamp-agent:agent/light/session=b',
      '/twamp-agent:agent/light/session=a/stamp',
      '/ietf-twamp:twamp',
    ]) {
      expect(filled(after, target)).toBe(filled(before, target));
    }
  });
});
