import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import {
  decodeTree,
  encodeJson,
  encodeXml,
  nodeAt,
  parseDocument,
  parsePath,
} from '../../src/yang/index.js';
import { arbitraryConfig } from '../support/arbitrary-config.js';
import { agentWith, kitchenFile, schemaOf, sessions, twampWith } from '../support/model.js';

const kitchen = await schemaOf(kitchenFile);
const text = (chunks) => [...chunks].join('');
const encoders = {
  json: (model, node, value, options?) => encodeJson(node, value, options),
  xml: encodeXml,
};

describe.each(Object.entries(encoders))('%s', (language, encode) => {
  const whole = (tree, options?) => text(encode(schema, schema.root, tree, options));

  it.each([schema, kitchen])('gives back any configuration of model %#', async (model) => {
    await fc.assert(
      fc.asyncProperty(arbitraryConfig(model), fc.boolean(), async (tree, compact) => {
        const encoded = text(encode(model, model.root, tree, { compact }));
        expect(decodeTree(model, await parseDocument(encoded, language))).toEqual(tree);
      }),
      { numRuns: 40 },
    );
  });

  it('never holds a secret', () => {
    const keys = { 'key-chain': [{ 'key-id': 'visible', 'secret-key': 'hidden' }] };
    const client = { ...keys, 'ctrl-connection': [{ name: 'c', token: 'hidden' }] };
    const encoded = whole({ ...agentWith(keys), ...twampWith({ client, server: keys }) });
    expect(encoded.match(/visible|hidden/g)).toEqual(['visible', 'visible', 'visible']);
  });

  it('takes entries from a lazy list only as chunks are asked for', () => {
    let made = 0;
    function* session() {
      while (made < 10_000) yield { name: `s${made++}` };
    }
    encode(schema, schema.root, agentWith({ light: { session: session() } })).next();
    expect(made).toBeGreaterThan(0);
    expect(made).toBeLessThan(1000);
  });

  it('leaves out a lazy list that has no entries', () => {
    expect(whole(agentWith({ mesh: [].values() }))).not.toContain('mesh');
  });

  it('stays on one line when compact, and replaces what no string may hold', () => {
    const encoded = whole(sessions({ results: { 'last-error': 'a\r\nb\0' } }), { compact: true });
    expect(encoded).not.toMatch(/[\r\n]/);
    expect(encoded).toContain('b\ufffd');
  });
});

describe('encoding', () => {
  it('lays JSON out as JSON.stringify does', () => {
    fc.assert(
      fc.property(arbitraryConfig(schema), (tree) => {
        expect(text(encodeJson(schema.root, tree))).toBe(
          `${JSON.stringify({ 'ietf-restconf:data': tree }, null, 2)}\n`,
        );
      }),
      { numRuns: 40 },
    );
  });

  it('puts keys first in XML', () => {
    const shelf = nodeAt(kitchen, parsePath(kitchen, '/kitchen:recipe/shelf'));
    expect(
      text(encodeXml(kitchen, shelf, [{ label: 'l', column: 'c', row: 1 }], { compact: true })),
    ).toBe(
      '<shelf xmlns="urn:example:kitchen"><row>1</row><column>c</column><label>l</label></shelf>',
    );
  });

  it('tags a default', () => {
    const tree = sessions({ repeat: 0, '@repeat': true });
    expect(text(encodeJson(schema.root, tree))).toContain(
      '"@repeat": {"ietf-netconf-with-defaults:default":true}',
    );
    expect(text(encodeXml(schema, schema.root, tree))).toMatch(
      /<repeat xmlns:wd="[^"]+" wd:default="true">0</,
    );
  });

  it('gives each name of a path its prefix in XML, and leaves keys alone', () => {
    const errors = schema.structures.find(({ name }) => name === 'errors');
    const error = [
      {
        'error-path':
          "/ietf-twamp:twamp/server/key-chain[key-id='a/b:c']/twamp-agent:secret-key-file",
      },
    ];
    expect(text(encodeXml(schema, errors, { error }))).toContain(
      '<error-path xmlns:ietf-twamp="urn:ietf:params:xml:ns:yang:ietf-twamp" xmlns:twamp-agent="urn:twamp-agent:yang:twamp-agent">' +
        "/ietf-twamp:twamp/ietf-twamp:server/ietf-twamp:key-chain[ietf-twamp:key-id='a/b:c']/twamp-agent:secret-key-file<",
    );
  });
});
