import fc from 'fast-check';
import { applies, decodeObject, isNonPresence, keyOf } from '../../src/yang/index.js';
import type { ParentNode, Schema, SchemaNode } from '../../src/yang/index.js';
import { scaleDecimal, unscaleDecimal } from '../../src/yang/numbers.js';
import type { LeafType } from '../../src/yang/common/schema.js';
import { parseValue } from '../../src/yang/values.js';

// Few texts, so that two trees often share keys; each is awkward somewhere.
const texts = ['a', 'b', '__proto__', 'a/b,c=d%', `<i>&"`, "it's", 'né 😀', ' two\nlines '];
const formats = {
  'ipv4-address': ['192.0.2.1', '192.0.2.2'],
  'ipv6-address': ['2001:db8::1', 'fe80::1%eth0'],
  'ipv4-prefix': ['192.0.2.0/24', '0.0.0.0/0'],
  'ipv6-prefix': ['2001:db8::/32'],
  'domain-name': ['example.net', 'a.example.'],
  // The canonical form has the device's own offset (RFC 6991), and yanglint writes UTC's like this.
  'date-and-time': ['2030-01-31T12:00:00+00:00'],
  host: ['example.net', '192.0.2.1', '[2001:db8::1]'],
};

/** Canonical values of a type, the ends of its ranges among them. */
export function sampleValues(type: LeafType): unknown[] {
  if (type.base === 'union') return type.members.flatMap(sampleValues);
  const candidates = () => {
    if ('ranges' in type) {
      const digits = type.base === 'decimal64' ? type.fractionDigits : 0;
      return type.ranges
        .flat()
        .map((bound) => unscaleDecimal(scaleDecimal(bound, digits) ?? 0n, digits));
    }
    if ('names' in type) return [...type.names, type.names.join(' ')];
    if (type.base === 'string') return type.format ? formats[type.format] : texts;
    return ['true', 'false', 'c2VjcmV0', ''];
  };
  return candidates()
    .map((text) => parseValue(type, text, 'text'))
    .filter((value) => value !== undefined);
}

function arbitraryMember(node: SchemaNode): fc.Arbitrary<unknown> {
  const one =
    'type' in node
      ? fc.constantFrom(...sampleValues(node.type))
      : arbitraryObject(node as ParentNode);
  if (node.kind !== 'list' && node.kind !== 'leaf-list') return one;
  const distinct = node.kind === 'list' && node.unique?.[0];
  return fc
    .uniqueArray(one, { minLength: 1, maxLength: 3, selector: (entry) => keyOf(node, entry) })
    .map((entries) => (distinct ? entries.slice(0, 1) : entries));
}

function arbitraryObject(node: ParentNode) {
  const children = node.children.filter((child) => child.config && !child.secret);
  const draws = children.map((child) => fc.tuple(fc.boolean(), arbitraryMember(child)));
  return fc.tuple(...draws).map((drawn) => {
    const object = {};
    const set = (index: number) => (object[children[index].member] = drawn[index][1]);
    const has = (member: string) => member in object;
    children.forEach((child, index) => {
      const isKey = node.kind === 'list' && node.keys.includes(child.member);
      const isWanted = drawn[index][0] || isKey || (isNonPresence(child) && node.name === 'data');
      const isAllowed =
        !child.case?.excluded.some(has) && (!child.when || applies(node, object, child));
      if (isWanted && isAllowed) set(index);
    });
    for (const { members, outer } of node.mandatoryChoices ?? []) {
      const isOwed = !members.some(has) && (!outer || outer.members.some(has));
      if (isOwed) set(children.findIndex(({ member }) => member === members[0]));
    }
    children.forEach((child, index) => {
      if ((child.mandatory || 'minElements' in child) && applies(node, object, child)) set(index);
    });
    return object;
  });
}

/** Canonical trees that the model allows, without secrets. The agent's own checks may refuse them. */
export const arbitraryConfig = (schema: Schema) =>
  arbitraryObject(schema.root).map((document) => decodeObject(schema, document));
