import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { applyEdit, decodeTree, encodeJson, encodeXml, validate } from '../../src/yang/index.js';
import { scaleDecimal, unscaleDecimal } from '../../src/yang/numbers.js';
import { parseJson } from '../../src/yang/parse/json.js';
import { parseXml } from '../../src/yang/parse/xml.js';
import { arbitraryConfig, sampleValues } from '../support/arbitrary-config.js';
import { agentWith, yangErrorOf, request, sessions, twampWith } from '../support/model.js';
import { lacks } from '../support/tools.js';
import { runYanglint } from '../support/yanglint.js';

/** The canonical tree, or 'refused'. */
function ours(text: string) {
  let tree;
  const refusal = yangErrorOf(() => {
    tree = decodeTree(schema, text.startsWith('<') ? parseXml(text) : parseJson(text));
    validate(schema, tree);
  });
  return refusal ? 'refused' : tree;
}

function theirs(text: string) {
  const { complaint, canonical } = runYanglint('config', text);
  return complaint ? 'refused' : JSON.parse(canonical || '{}');
}

/** The least that makes an object valid, with `members` in it. */
function completed(node, members) {
  const object = { ...members };
  const has = (member) => member in object;
  for (const choice of node.mandatoryChoices ?? []) {
    const child = node.children.find(({ member }) => member === choice.members[0]);
    if (!choice.members.some(has)) object[child.member] = anyValue(child);
  }
  for (const child of node.children) {
    const isOwed = child.mandatory
      ? !child.case || child.case.members.some(has)
      : node.keys?.includes(child.member);
    if (isOwed && !has(child.member)) object[child.member] = anyValue(child);
    if (has(child.member) && child.when) object[child.when.clauses[0][0].sibling] = 1;
  }
  return object;
}

const asMember = (node, value) => (node.kind.endsWith('list') ? [value] : value);
const anyValue = (node) =>
  asMember(node, node.type ? sampleValues(node.type)[0] : completed(node, {}));

/** Every configuration node, with a function that makes a whole document around a value of it. */
function* places(parent = schema.root, enclose = (object) => object, above = '') {
  for (const node of parent.children.filter((child) => child.config)) {
    const around = (member) => enclose(completed(parent, { [node.member]: member }));
    const path = `${above}/${node.name}`;
    yield { node, path, around };
    if (node.children) yield* places(node, (object) => around(asMember(node, object)), path);
  }
}

const distinct = (items, keyOf) => [...new Map(items.map((item) => [keyOf(item), item])).values()];
const everyPlace = [...places()];
const leaves = everyPlace.filter(({ node }) => node.type);

/** Values on both sides of every bound of a type, and each of its names. */
function edges(type) {
  if (type.members) return type.members.flatMap(edges);
  const near = (ranges, digits = 0) =>
    ranges.flatMap(([min, max]) => [
      scaleDecimal(min, digits) - 1n,
      scaleDecimal(min, digits),
      scaleDecimal(max, digits),
      scaleDecimal(max, digits) + 1n,
    ]);
  if (type.base === 'integer') return near(type.ranges).map(Number);
  if (type.ranges) {
    return near(type.ranges, type.fractionDigits).map((bound) =>
      unscaleDecimal(bound, type.fractionDigits ?? 0),
    );
  }
  if (type.lengths && (!type.format || type.format === 'host')) {
    const letter = type.patterns ? 'a' : '😀';
    return near(type.lengths)
      .filter((length) => length >= 0)
      .map((length) => letter.repeat(Number(length)));
  }
  return [...(type.names ?? []), 'nonsense'];
}

const wrongKinds = [true, 1, '1', '', null, {}, [1]];
// prettier-ignore
const spellings = {
  integer: [20.5, '20', -0],
  integer64: ['+7', '007', '7.0', '1e3', 'x'],
  decimal64: ['1', '+01.50', '1.0000000001', '1.50000000000', '1.', '1e0', '1,5'],
  boolean: [false, 'true'],
  binary: ['YQ==', 'YQ=', 'YQ', 'Y Q==', '!!!!'],
  bits: ['encrypted unauthenticated', 'encrypted  authenticated', 'encrypted encrypted', 'encrypted,authenticated'],
  string: [' a ', 'a\nb', '\u0001', '9a', 'a-b', '_a9'],
  // To yanglint this is plain text, so the addresses are already canonical.
  host: ['Example.net', '2001:db8::1', '[fe80::1%eth0]', '[', '\u0001'],
  'ipv4-address': ['192.0.2.1', '192.0.2.256', '192.0.2', '192.0.2.01', '192.0.2.1%eth0', '192.0.2.1/32'],
  'ipv6-address': ['2001:DB8:0:0::0001', '1:0:0:2:0:0:0:3', '::ffff:c000:201', 'fe80::1%eth0', 'fe80::1%', '[::1]', '1::2::3', '1:2:3:4:5:6:7'],
  'ipv4-prefix': ['192.0.2.77/24', '0.0.0.0/0', '192.0.2.0/33', '192.0.2.0'],
  'ipv6-prefix': ['2001:DB8::1/32', '::ffff:192.0.2.9/120', '::1.2.3.4/128', '::/0', '::/129'],
  'domain-name': ['example.net.', '_dns.example', '.', 'a..b', '-a.b', 'é.example', `${'a'.repeat(64)}.b`, `${'a.'.repeat(127)}a`],
};
const kindsOf = (type) => (type.members ?? [type]).map(({ base, format }) => format ?? base);

const mode = (priority, mode?) => ({ priority, mode });
const chain = (...entries) => twampWith({ client: { 'mode-preference-chain': entries } });
const stream = (members) =>
  twampWith({
    'session-sender': { 'test-session': [{ name: 's', 'number-of-packets': 1, ...members }] },
  });
const probe = (members) => agentWith({ probe: [{ name: 'p', target: 'x', ...members }] });
const inServer = (xml) =>
  `<twamp xmlns="urn:ietf:params:xml:ns:yang:ietf-twamp"><server>${xml}</server></twamp>`;

const structures = [
  ['an empty configuration', true, {}],
  ['distinct modes', true, chain(mode(0, 'encrypted'), mode(1, 'authenticated'))],
  ['two entries with no mode', true, chain(mode(0), mode(1))],
  [
    'one mode twice',
    false,
    chain(mode(0, 'encrypted reflect-octets'), mode(1, 'reflect-octets encrypted')),
  ],
  ['one key twice', false, chain(mode(0), mode(0))],
  ['an entry with no key', false, chain({ mode: 'encrypted' })],
  [
    'one leaf-list value twice',
    false,
    twampWith({ server: { 'twamp-agent:listen-ip': ['::1', '0::1'] } }),
  ],
  ['a when that holds', true, request({ repeat: 1, 'repeat-interval': 1 })],
  ['a when that fails', false, request({ repeat: 0, 'repeat-interval': 1 })],
  ['a when that fails by default', false, request({ 'repeat-interval': 0 })],
  ['no case of an optional choice', true, stream({})],
  ['a whole case', true, stream({ lambda: '1.0', 'max-interval': '2.0' })],
  ['half a case', false, stream({ 'max-interval': '2.0' })],
  ['two cases', false, stream({ lambda: '1.0', 'periodic-interval': '1.0' })],
  ['no case of a mandatory choice', false, probe({})],
  ['an empty presence container as the case', true, probe({ icmp: {} })],
  ['two containers of one choice', false, probe({ icmp: {}, dns: { 'query-name': 'a' } })],
  ['a state leaf', false, stream({ 'sent-packets': 1 })],
  ['a state container', false, sessions({ results: { status: 'running' } })],
  ['an unknown leaf', false, stream({ colour: 1 })],
  ['an unknown module', false, { 'other:top': {} }],
  ['a top-level name with no module', false, { twamp: { server: { count: 10 } } }],
  ['an augment with no module', false, stream({ continuous: true })],
  ['an object for a list', false, twampWith({ client: { 'key-chain': { 'key-id': 'k' } } })],
  ['a value for a leaf-list', false, sessions({ 'pm-index': 1 })],
  ['an array for a container', false, twampWith({ server: [{ count: 10 }] })],
  ['XML', true, inServer('<count> +010 </count><modes> encrypted\nauthenticated </modes>')],
  ['XML with a leaf twice', false, inServer('<count>10</count><count>11</count>')],
  ['XML with an empty number', false, inServer('<count/>')],
  ['XML with True', false, inServer('<admin-state>True</admin-state>')],
  [
    'XML with an augment',
    true,
    inServer('<listen-ip xmlns="urn:twamp-agent:yang:twamp-agent">::1</listen-ip>'),
  ],
  ['XML with an augment in the wrong namespace', false, inServer('<listen-ip>::1</listen-ip>')],
];

function expectAgreement(document) {
  const text = typeof document === 'string' ? document : JSON.stringify(document);
  const verdict = ours(text);
  expect.soft(verdict, text.slice(0, 400)).toEqual(theirs(text));
  return verdict !== 'refused';
}

describe.skipIf(lacks('yanglint'))('yanglint agrees with our verdict and canonical form', () => {
  it.each(structures)('on %s', (_, isValid, document) => {
    expect(expectAgreement(document)).toBe(isValid);
  });

  const byRule = distinct(leaves, ({ node }) => JSON.stringify([node.name, node.type]));
  it.each(byRule)('at the edges of $path', ({ node, around }) => {
    const values = [sampleValues(node.type)[0], ...edges(node.type)];
    expect(values.map((value) => expectAgreement(around(asMember(node, value))))).toContain(true);
  });

  const byKind = distinct(leaves, ({ node }) => `${kindsOf(node.type)}${node.type.patterns}`);
  it.each(byKind)('on the ways to write $path', ({ node, around }) => {
    const values = [...wrongKinds, ...kindsOf(node.type).flatMap((kind) => spellings[kind] ?? [])];
    expect(values.map((value) => expectAgreement(around(asMember(node, value))))).toContain(false);
  });

  it.each(everyPlace.filter(({ node }) => node.mandatory && !node.case))(
    'that $path is mandatory',
    ({ around }) => {
      expect(expectAgreement(around(undefined))).toBe(false);
    },
  );

  const bounded = distinct(
    everyPlace.filter(({ node }) => node.maxElements),
    ({ node }) => node.name,
  );
  it.each(bounded)('on the length of $path', ({ node, around }) => {
    const entry = (i) => {
      if (node.kind === 'list') return completed(node, { [node.keys[0]]: `n${i}` });
      const [kind] = kindsOf(node.type);
      return (
        { 'ipv4-address': `10.0.0.${i}`, 'ipv4-prefix': `10.${i >> 8}.${i & 255}.0/24` }[kind] ??
        `${i + 1}.0`
      );
    };
    const isValid = (length) => expectAgreement(around(Array.from({ length }, (_, i) => entry(i))));
    expect([isValid(node.maxElements), isValid(node.maxElements + 1)]).toEqual([true, false]);
  });

  it('on random merges, as we encode them in JSON and in XML', () => {
    fc.assert(
      fc.property(arbitraryConfig(schema), arbitraryConfig(schema), (before, value) => {
        const tree = applyEdit(schema, before, { operation: 'merge', path: [], value });
        const present = schema.root.children.filter(({ member }) => member in tree);
        const xml = present
          .flatMap((node) => [...encodeXml(schema, node, tree[node.member])])
          .join('');
        const json = JSON.parse([...encodeJson(schema.root, tree)].join(''))['ietf-restconf:data'];
        expect(expectAgreement(xml)).toBe(expectAgreement(json));
      }),
      { numRuns: 40 },
    );
  });
});
