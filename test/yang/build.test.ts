import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { parseValue } from '../../src/yang/values.js';
import { schemaOf } from '../support/model.js';
import { scratchFile } from '../support/scratch.js';

const everyNode = (node) => [node, ...(node.children ?? []).flatMap(everyNode)];
const tops = [
  ...schema.root.children.filter(({ module }) => module.includes('twamp')),
  ...schema.rpcs.flatMap(({ input, output }) => [...input.children, ...output.children]),
  ...schema.notifications,
];
const nodes = tops.flatMap(everyNode);

describe('the model build', () => {
  it('gives every default in canonical form', () => {
    const leaves = nodes.filter((node) => 'default' in node);
    expect(leaves.length).toBeGreaterThan(50);
    for (const { name, type, default: value } of leaves) {
      expect(parseValue(type, String(value), 'text'), name).toBe(value);
    }
  });

  it('lists features and deviations, and carries the source of our modules alone', () => {
    expect(schema.modules.find(({ name }) => name === 'ietf-twamp')).toMatchObject({
      revision: '2021-11-17',
      features: ['control-client', 'server', 'session-sender', 'session-reflector'],
      deviations: ['twamp-agent-deviations'],
    });
    const served = schema.modules.filter(({ source }) => source).map(({ name }) => name);
    expect(served.sort()).toEqual(['twamp-agent', 'twamp-agent-deviations']);
  });

  it('puts every node in the reference page, whose links all lead to a heading', () => {
    const page = readFileSync('docs/model.md', 'utf8');
    const missing = nodes.filter(
      ({ name }) => !new RegExp(`[\`/: ]${name}(\\[\\])?[\`\\n]`).test(page),
    );
    expect(missing.map(({ name }) => name)).toEqual([]);
    const headings = page
      .match(/(?<=^### ).*/gm)
      .map((title) => title.replace(/[:/]/g, '').replaceAll(' ', '-'));
    expect(headings).toEqual(expect.arrayContaining(page.match(/(?<=\]\(#)[^)]+/g)));
  });

  it.each([
    ['leaf a { type string; must "1 = 1"; }', /must 1 = 1: this statement is not supported/],
    ['leaf a { type leafref { path "../b"; } }', /leafref is not supported/],
    ['leaf a { when "count(../b) > 1"; type string; }', /only \.\.\/leaf/],
    ['leaf a { type nonsense; }', /m has no such top-level typedef/],
    ['leaf a { type string }', /m\.yang: .*syntax/],
  ])('stops at what it would not enforce: %s', async (body, cause) => {
    const file = scratchFile(
      'm.yang',
      `module m { namespace "urn:m"; prefix m; container c { ${body} } }`,
    );
    await expect(schemaOf(file)).rejects.toThrow(cause);
  });
});
