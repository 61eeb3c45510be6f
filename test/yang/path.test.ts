import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { formatPath, formatResource, getAt, parsePath, pathOf } from '../../src/yang/index.js';
import { kitchenFile, yangErrorOf, schemaOf, sessions, treeOf } from '../support/model.js';

const kitchen = await schemaOf(kitchenFile);

describe('paths', () => {
  it('name a module only where it changes', () => {
    const path = parsePath(
      schema,
      '/ietf-twamp:twamp/ietf-twamp:server/twamp-agent:listen-ip=0::1',
    );
    expect(formatResource(path)).toBe('/ietf-twamp:twamp/server/twamp-agent:listen-ip=%3A%3A1');
    expect(formatPath(path)).toBe("/ietf-twamp:twamp/server/twamp-agent:listen-ip[.='::1']");
  });

  it('keep any key through a URL', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (column) => {
        const path = pathOf(kitchen, 'kitchen:recipe', ['shelf', 7, column], 'label');
        expect(parsePath(kitchen, formatResource(path))[1].keys).toEqual([7, column]);
      }),
    );
  });

  it('find a list, an entry, a leaf and a leaf-list value', () => {
    const tree = treeOf(sessions({ percentile: ['99.9'] }));
    const at = (rest) => getAt(tree, parsePath(schema, `/twamp-agent:agent/light/${rest}`));
    expect(at('session')).toHaveLength(1);
    expect(at('session=a/reflector')).toBe('::1');
    expect(at('session=a/percentile=99.900')).toBe('99.9');
    expect(at('session=b/reflector')).toBeUndefined();
  });

  it.each([
    ['recipy', /did you mean "kitchen:recipe"/],
    ['kitchen:recipe=1', /recipe takes no key/],
    ['kitchen:recipe/shelf=1', /named by row,column/],
    ['kitchen:recipe/shelf=x,y', /row must be a whole number/],
    ['kitchen:recipe/step/minutes', /name one entry of the list, as in step=NAME/],
    ['kitchen:recipe/flame/more', /flame has nothing inside it/],
    ['kitchen:recipe/step=%E0', /bad percent escape/],
  ])('%s is refused', (text, cause) => {
    expect(yangErrorOf(() => parsePath(kitchen, text))?.message).toMatch(cause);
  });
});
