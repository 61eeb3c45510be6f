// Leaf values: from text to canonical form, and the message when the text does not fit the type.
import { isIPv6, SocketAddress } from 'node:net';
import ipaddr from 'ipaddr.js';
import { alternatives, quote, YangError, type ErrorDetails } from './common/error.js';
import { limits } from './common/limits.js';
import type {
  LeafListNode,
  LeafNode,
  LeafType,
  LeafValue,
  SimpleType,
  StringFormat,
  ValueRange,
} from './common/schema.js';
import { inRanges, scaleDecimal, unscaleDecimal } from './numbers.js';
import { nearMiss } from './suggestions.js';

/**
 * How a value was written. A JSON kind must be the kind that RFC 7951 prescribes for the type.
 * `text` is the untyped text of XML or a URL. `lenient` is hand-written, in any unambiguous form.
 */
export type ValueSyntax = 'string' | 'number' | 'boolean' | 'null' | 'text' | 'lenient';

/** Characters that no YANG string holds (RFC 7950, section 9.4), and that XML cannot carry. */
export const illegalCharacters = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const emptyLeafValue: readonly [null] = Object.freeze([null] as const);
const base64 = /^[A-Za-z0-9+/]*={0,2}$/;

/** The canonical form of a leaf's value. Throws if the text does not fit the leaf's type. */
export function readValue(
  node: LeafNode | LeafListNode,
  text: string,
  syntax: ValueSyntax,
  details: ErrorDetails,
): LeafValue {
  if (text.length > limits.valueLength) {
    const message = `${node.name} is longer than the limit of ${limits.valueLength} characters`;
    throw new YangError('too-big', message, details);
  }
  const value = parseValue(node.type, text, syntax);
  if (value !== undefined) return value;
  throw new YangError('invalid-value', invalidValueMessage(node, text, syntax), details);
}

export function parseValue(
  type: LeafType,
  text: string,
  syntax: ValueSyntax,
): LeafValue | undefined {
  for (const member of membersOf(type)) {
    if (syntax !== 'text' && syntax !== 'lenient' && syntax !== jsonKind(member)) continue;
    const value = parseSimple(member, trimmed(member, text, syntax), syntax);
    if (value !== undefined && member.accepts(value)) return value;
  }
  return undefined;
}

const membersOf = (type: LeafType): readonly SimpleType[] =>
  type.base === 'union' ? type.members : [type];

function jsonKind({ base }: SimpleType): ValueSyntax {
  if (base === 'integer') return 'number';
  if (base === 'empty') return 'null';
  return base === 'boolean' ? 'boolean' : 'string';
}

function trimmed(type: SimpleType, text: string, syntax: ValueSyntax): string {
  const isFreeText = type.base === 'string' && !type.format;
  return syntax === 'lenient' || (syntax === 'text' && !isFreeText) ? text.trim() : text;
}

function parseSimple(type: SimpleType, text: string, syntax: ValueSyntax): LeafValue | undefined {
  switch (type.base) {
    case 'integer': {
      const whole = parseNumber(text, 0, syntax);
      return whole === undefined ? undefined : Number(whole);
    }
    case 'integer64':
    case 'decimal64': {
      const digits = type.base === 'decimal64' ? type.fractionDigits : 0;
      const scaled = parseNumber(text, digits, syntax);
      const fits = scaled !== undefined && inRanges(scaled, type.ranges, digits);
      return fits ? unscaleDecimal(scaled, digits) : undefined;
    }
    case 'string':
      if (text.search(illegalCharacters) >= 0 || !type.accepts(text)) return undefined;
      return type.format ? canonicalForms[type.format](text) : text;
    case 'binary': {
      const letters = syntax === 'string' ? text : text.replace(/\s/g, '');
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
      return parseBoolean(text, syntax);
    case 'empty':
      return text === '' ? emptyLeafValue : undefined;
    default:
      return text;
  }
}

const words = (text: string): string[] => text.split(/\s+/).filter((word) => word !== '');

function parseNumber(text: string, digits: number, syntax: ValueSyntax): bigint | undefined {
  const lexical = digits === 0 ? /^[+-]?\d+$/ : /^[+-]?\d+(\.\d+)?$/;
  const isWellFormed = syntax === 'lenient' || syntax === 'number' || lexical.test(text);
  return isWellFormed ? scaleDecimal(text, digits) : undefined;
}

function parseBoolean(text: string, syntax: ValueSyntax): boolean | undefined {
  if (text === 'true' || text === 'false') return text === 'true';
  if (syntax !== 'lenient') return undefined;
  if (/^(true|yes|on)$/i.test(text)) return true;
  return /^(false|no|off)$/i.test(text) ? false : undefined;
}

function invalidValueMessage(
  node: LeafNode | LeafListNode,
  text: string,
  syntax: ValueSyntax,
): string {
  const rule = `${node.name} must be ${describeType(node.type)}`;
  if (node.secret) return rule;
  if (syntax === 'null') return `${rule}, not null`;
  if (text.search(illegalCharacters) >= 0) return `${node.name} may not hold control characters`;

  const written = syntax === 'number' || syntax === 'boolean' ? text.slice(0, 60) : quote(text);
  const meant = parseValue(node.type, text, 'lenient');
  if (meant !== undefined) {
    return `${node.name} must be written as ${JSON.stringify(meant)}, not ${written}`;
  }
  const names = membersOf(node.type).flatMap((type) => ('names' in type ? type.names : []));
  const guess = nearMiss(words(text).find((word) => !names.includes(word)) ?? '', names);
  return `${rule}, not ${written}${guess ? `; did you mean "${guess}"?` : ''}`;
}

/**
 * The canonical forms that RFC 6991 gives in prose. Each function takes text that matches the
 * type's patterns, and returns undefined for the impossible values that the patterns allow.
 */
const canonicalForms: Record<StringFormat, (text: string) => string | undefined> = {
  'ipv4-address': (text) => text,
  'ipv6-address': canonicalIpv6Address,
  'ipv4-prefix': (text) =>
    withPrefixLength(text, ipaddr.IPv4.networkAddressFromCIDR(text).toString()),
  'ipv6-prefix': canonicalIpv6Prefix,
  'domain-name': (text) => text.toLowerCase(),
  'date-and-time': (text) => (isExistingDate(text) ? text : undefined),
  host: canonicalHost,
};

/** Changes only IPv6 addresses. Text that is not a host is left for later checks to refuse. */
function canonicalHost(text: string): string {
  const [, bracketed] = /^\[(.*)\]$/.exec(text) ?? [];
  const address = canonicalIpv6Address(bracketed ?? text);
  if (address === undefined) return text;
  return bracketed === undefined ? address : `[${address}]`;
}

function canonicalIpv6Address(text: string): string | undefined {
  const [address = '', ...zone] = text.split('%');
  if (!isIPv6(address)) return undefined;
  const shortest = new SocketAddress({ address, family: 'ipv6' }).address;
  return [shortest, ...zone].join('%');
}

function canonicalIpv6Prefix(text: string): string | undefined {
  const [address = '', length] = text.split('/');
  if (!isIPv6(address)) return undefined;
  // The URL parser spells a dotted tail in hexadecimal; ipaddr.js would read ::1.2.3.4 as mapped.
  const hexadecimal = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const network = ipaddr.IPv6.networkAddressFromCIDR(`${hexadecimal}/${Number(length)}`);
  return withPrefixLength(text, canonicalIpv6Address(network.toString()));
}

function withPrefixLength(text: string, network: string | undefined): string | undefined {
  return network && `${network}/${Number(text.split('/')[1])}`;
}

function isExistingDate(text: string): boolean {
  const day = text.slice(0, 10);
  // Date reads 30 February as 2 March.
  return !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
}

const formatDescriptions: Record<StringFormat, string> = {
  'ipv4-address': 'an IPv4 address',
  'ipv6-address': 'an IPv6 address',
  'ipv4-prefix': 'an IPv4 prefix such as 192.0.2.0/24',
  'ipv6-prefix': 'an IPv6 prefix such as 2001:db8::/32',
  'domain-name': 'a host name',
  'date-and-time': 'a time such as 2030-01-31T12:00:00Z',
  host: 'a host name or an IP address',
};

/** What a value of the type looks like, to follow "must be". */
export function describeType(type: LeafType): string {
  switch (type.base) {
    case 'integer':
    case 'integer64':
      return `a whole number in ${describeRanges(type.ranges)}`;
    case 'decimal64': {
      const bounds = isUnbounded(type.ranges) ? '' : ` in ${describeRanges(type.ranges)}`;
      return `a number${bounds} with at most ${type.fractionDigits} decimals`;
    }
    case 'string': {
      if (type.format) return formatDescriptions[type.format];
      const length = type.lengths ? ` of ${describeRanges(type.lengths)} characters` : '';
      return `text${length}${type.patterns ? ` that matches ${type.patterns.join(' and ')}` : ''}`;
    }
    case 'binary':
      return type.lengths ? `${describeRanges(type.lengths)} octets in base64` : 'base64';
    case 'enumeration':
    case 'identityref':
      return alternatives(type.names);
    case 'bits':
      return `any of ${type.names.join(', ')}, each once, with spaces between`;
    case 'boolean':
      return 'true or false';
    case 'empty':
      return 'empty, which is [null] in JSON';
    case 'instance-identifier':
      return 'a path';
    case 'union':
      return alternatives(type.members.map(describeType));
  }
}

const describeRanges = (ranges: readonly ValueRange[]): string =>
  alternatives(ranges.map(([min, max]) => (min === max ? min : `${min}..${max}`)));

/** Whether the ranges are only the bounds of decimal64 itself, which a message need not show. */
const isUnbounded = (ranges: readonly ValueRange[]): boolean =>
  ranges.flat().join().replaceAll('.', '') === `${-(2n ** 63n)},${2n ** 63n - 1n}`;
