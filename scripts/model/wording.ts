// Describes types and constraints in words, for the reference and for OpenAPI.
import type { ValueRange } from '../../src/yang/common/schema.js';
import type { CompiledNode } from './compile.js';
import type { ResolvedType } from './leaf-types.js';

const rangesInWords = (ranges: readonly ValueRange[]): string =>
  ranges.map(([min, max]) => (min === max ? min : `${min}..${max}`)).join(', ');

const wellKnownTypes = /^(ip(v[46])?-(address|prefix)|domain-name|date-and-time)$/;

/** The name of an RFC 6991 type that readers know, and whose patterns would tell them less. */
export const wellKnownName = ({ typedef = '' }: ResolvedType): string | undefined =>
  wellKnownTypes.test(typedef) ? typedef : undefined;

/** A type in a few words of Markdown. */
export function typeInWords(type: ResolvedType): string {
  const wellKnown = wellKnownName(type);
  if (wellKnown) return wellKnown;
  if (type.members) return type.members.map(typeInWords).join(' or ');
  if (type.names) {
    const names = type.names.map((name) => `\`${name}\``).join(', ');
    return type.base === 'bits' ? `any of ${names}` : names;
  }
  const isNarrowed = String(type.ranges) !== String(type.fullRange);
  return [
    type.fractionDigits ? `decimal64(${type.fractionDigits})` : type.name,
    isNarrowed && type.ranges && rangesInWords(type.ranges),
    type.lengths && `of length ${rangesInWords(type.lengths)}`,
    type.patterns && `matching ${type.patterns.map((pattern) => `\`${pattern}\``).join(' and ')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** Sentences for the constraints that a node's type does not show. */
export function constraints(node: CompiledNode): string[] {
  const code = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(', ');
  const companions = node.case?.members.filter((member) => member !== node.member) ?? [];
  return [
    node.mandatory && !node.case && 'Mandatory.',
    node.mandatory && companions.length > 0 && `Needed by ${code(companions)}.`,
    node.case && `Excludes ${code(node.case.excluded)}.`,
    node.when && `Only when \`${node.when.text}\`.`,
    node.presence && 'In effect when present, even if empty.',
    ...(node.mandatoryChoices ?? []).map(({ members }) => `Needs one of ${code(members)}.`),
    ...(node.unique ?? []).map((members) => `No two entries have the same ${code(members)}.`),
    node.minElements && `At least ${node.minElements}.`,
    node.maxElements && `At most ${node.maxElements}.`,
    node.secret && !/never returned/.test(node.description ?? '') && 'It is never returned.',
  ].filter((sentence) => typeof sentence === 'string');
}
