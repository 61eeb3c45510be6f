import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { applyEdit, decodeObject, parsePath, validate } from '../../src/yang/index.js';
import { arbitraryConfig } from '../support/arbitrary-config.js';
import { agentWith, yangErrorOf, request, sessions, treeOf, twampWith } from '../support/model.js';

const a = "/twamp-agent:agent/light/session[name='a']";

/** The resource path of every node in some data. */
function* targets(node, data, above = '') {
  for (const child of node.children.filter(({ member }) => member in data)) {
    const target = `${above}/${child.member}`;
    if (child.kind !== 'list' && !node.keys?.includes(child.member)) yield target;
    if (child.kind === 'container') yield* targets(child, data[child.member], target);
    for (const entry of child.kind === 'list' ? data[child.member] : []) {
      yield* targets(child, entry, `${target}=${encodeURIComponent(entry[child.keys[0]])}`);
    }
  }
}

describe('validation', () => {
  it.each([
    [sessions({ reflector: undefined }), { tag: 'missing-element', path: `${a}/reflector` }],
    [sessions({ 'max-interval': '1' }), { tag: 'missing-element', path: `${a}/lambda` }],
    [sessions({ thresholds: { delay: {} } }), { path: `${a}/thresholds/delay/raise` }],
    [
      request({ 'repeat-interval': 1 }),
      { message: "repeat-interval is allowed only when ../repeat!='0'" },
    ],
    [agentWith({ mesh: [{ name: 'm' }] }), { tag: 'data-missing', appTag: 'missing-choice' }],
    [
      sessions({ percentile: Array.from({ length: 17 }, (_, i) => `${i + 1}`) }),
      { appTag: 'too-many-elements', path: `${a}/percentile` },
    ],
    [
      twampWith({
        client: {
          'mode-preference-chain': [
            { priority: 0, mode: 'encrypted reflect-octets' },
            { priority: 1, mode: 'reflect-octets encrypted' },
          ],
        },
      }),
      {
        appTag: 'data-not-unique',
        path: "/ietf-twamp:twamp/client/mode-preference-chain[priority='1']",
      },
    ],
  ])('names the fault in document %#', (document, fault) => {
    const tree = decodeObject(schema, document);
    expect(yangErrorOf(() => validate(schema, tree))).toMatchObject(fault);
  });

  it('reads no entry that an edit left alone', () => {
    const [first, middle, last] = treeOf(sessions({ name: 'a' }, { name: 'b' }, { name: 'c' }))[
      'twamp-agent:agent'
    ].light.session;
    const sealed = (entry) => new Proxy(entry, { get: () => expect.unreachable() });
    const before = [sealed(first), middle, sealed(last)];
    const after = before.with(1, { name: 'b' });
    const [next, previous] = [after, before].map((session) => agentWith({ light: { session } }));
    expect(yangErrorOf(() => validate(schema, next, previous))?.message).toMatch(
      /reflector is mandatory/,
    );
  });

  it("gives the same verdict on an edit's difference as on the whole tree", () => {
    const verdicts = new Set();
    fc.assert(
      fc.property(arbitraryConfig(schema), (tree) => {
        validate(schema, tree);
        for (const target of targets(schema.root, tree)) {
          const next = applyEdit(schema, tree, {
            operation: 'delete',
            path: parsePath(schema, target),
          });
          const verdict = yangErrorOf(() => validate(schema, next));
          expect(yangErrorOf(() => validate(schema, next, tree))).toEqual(verdict);
          verdicts.add(verdict?.tag);
        }
      }),
      { numRuns: 25 },
    );
    expect(verdicts).toEqual(new Set([undefined, 'missing-element', 'data-missing']));
  });
});
