import { quote, YangError, type ErrorDetails } from './error.js';
import { expectation } from './expectation.js';
import { canonicalForms } from './formats.js';
import { limits } from './limits.js';
import { nearMiss } from './near-miss.js';
import { inRanges, scale, unscale } from './numbers.js';
import type { LeafListNode, LeafNode, LeafType, LeafValue, SimpleType } from './schema.js';

/**
 * How a value was written: as one of JSON's kinds, which must be the one that RFC 7951 prescribes;
 * as the untyped `text` of XML or a URL; or `loose`, by a person, in whatever way is unambiguous.
 */
export type Spelling = 'string' | 'number' | 'boolean' | 'null' | 'text' | 'loose';

/** Characters that no YANG string holds (RFC 7950, section 9.4), and that XML cannot carry. */
export const illegalCharacters = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const present: readonly [null] = Object.freeze([null] as const);
const base64 = /^[A-Za-z0-9+/]*={0,2}$/;

/** The canonical form of a leaf's value. */
export function readValue(
  node: LeafNode | LeafListNode,
  text: string,
  spelling: Spelling,
  details: ErrorDetails,
): LeafValue {
  if (text.length > limits.valueLength) {
    const message = `${node.name} is longer than the limit of ${limits.valueLength} characters`;
    throw new YangError('too-big', message, details);
  }
  const value = parseValue(node.type, text, spelling);
  if (value !== undefined) return value;
  throw new YangError('invalid-value', complaint(node, text, spelling), details);
}

export function parseValue(
  type: LeafType,
  text: string,
  spelling: Spelling,
): LeafValue | undefined {
  for (const member of membersOf(type)) {
    if (spelling !== 'text' && spelling !== 'loose' && spelling !== jsonKind(member)) continue;
    const value = parseSimple(member, trimmed(member, text, spelling), spelling);
    if (value !== undefined && member.accepts(value)) return value;
  }
  return undefined;
}

const membersOf = (type: LeafType): readonly SimpleType[] =>
  type.base === 'union' ? type.members : [type];

function jsonKind({ base }: SimpleType): Spelling {
  if (base === 'integer') return 'number';
  if (base === 'empty') return 'null';
  return base === 'boolean' ? 'boolean' : 'string';
}

function trimmed(type: SimpleType, text: string, spelling: Spelling): string {
  const isFreeText = type.base === 'string' && !type.format;
  return spelling === 'loose' || (spelling === 'text' && !isFreeText) ? text.trim() : text;
}

function parseSimple(type: SimpleType, text: string, spelling: Spelling): LeafValue | undefined {
  switch (type.base) {
    case 'integer': {
      const whole = parseNumber(text, 0, spelling);
      return whole === undefined ? undefined : Number(whole);
    }
    case 'integer64':
    case 'decimal64': {
      const digits = type.base === 'decimal64' ? type.fractionDigits : 0;
      const scaled = parseNumber(text, digits, spelling);
      const fits = scaled !== undefined && inRanges(scaled, type.ranges, digits);
      return fits ? unscale(scaled, digits) : undefined;
    }
    case 'string':
      if (text.search(illegalCharacters) >= 0 || !type.accepts(text)) return undefined;
      return type.format ? canonicalForms[type.format](text) : text;
    case 'binary': {
      const letters = spelling === 'string' ? text : text.replace(/\s/g, '');
      if (letters.length % 4 !== 0 || !base64.test(letters)) return undefined;
      const octets = Buffer.from(letters, 'base64');
      const fits = !type.lengths || inRanges(BigInt(octets.length), type.lengths);
      return fits ? octets.toString('base64') : undefined;
    }
    case 'bits': {
      const given = words(text);
      const set = type.names.filter((name) => given.includes(name));
      return set.length === given.length ? set.join(' ') : undefined;
    }
    case 'boolean':
      return parseBoolean(text, spelling);
    case 'empty':
      return text === '' ? present : undefined;
    default:
      return text;
  }
}

const words = (text: string): string[] => text.split(/\s+/).filter((word) => word !== '');

function parseNumber(text: string, digits: number, spelling: Spelling): bigint | undefined {
  const lexical = digits === 0 ? /^[+-]?\d+$/ : /^[+-]?\d+(\.\d+)?$/;
  const isWellFormed = spelling === 'loose' || spelling === 'number' || lexical.test(text);
  return isWellFormed ? scale(text, digits) : undefined;
}

function parseBoolean(text: string, spelling: Spelling): boolean | undefined {
  if (text === 'true' || text === 'false') return text === 'true';
  if (spelling !== 'loose') return undefined;
  if (/^(true|yes|on)$/i.test(text)) return true;
  return /^(false|no|off)$/i.test(text) ? false : undefined;
}

function complaint(node: LeafNode | LeafListNode, text: string, spelling: Spelling): string {
  const rule = `${node.name} must be ${expectation(node.type)}`;
  if (node.secret) return rule;
  if (spelling === 'null') return `${rule}, not null`;
  if (text.search(illegalCharacters) >= 0) return `${node.name} may not hold control characters`;

  const written = spelling === 'number' || spelling === 'boolean' ? text.slice(0, 60) : quote(text);
  const meant = parseValue(node.type, text, 'loose');
  if (meant !== undefined) {
    return `${node.name} must be written as ${JSON.stringify(meant)}, not ${written}`;
  }
  const names = membersOf(node.type).flatMap((type) => ('names' in type ? type.names : []));
  const guess = nearMiss(words(text).find((word) => !names.includes(word)) ?? '', names);
  return `${rule}, not ${written}${guess ? `; did you mean "${guess}"?` : ''}`;
}
