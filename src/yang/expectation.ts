import { alternatives } from './error.js';
import type { LeafType, Range, StringFormat } from './schema.js';

const formats: Record<StringFormat, string> = {
  'ipv4-address': 'an IPv4 address',
  'ipv6-address': 'an IPv6 address',
  'ipv4-prefix': 'an IPv4 prefix such as 192.0.2.0/24',
  'ipv6-prefix': 'an IPv6 prefix such as 2001:db8::/32',
  'domain-name': 'a host name',
  'date-and-time': 'a time such as 2030-01-31T12:00:00Z',
  host: 'a host name or an IP address',
};

/** What a value of the type looks like, to follow "must be". */
export function expectation(type: LeafType): string {
  switch (type.base) {
    case 'integer':
    case 'integer64':
      return `a whole number in ${spans(type.ranges)}`;
    case 'decimal64': {
      const bounds = isUnbounded(type.ranges) ? '' : ` in ${spans(type.ranges)}`;
      return `a number${bounds} with at most ${type.fractionDigits} decimals`;
    }
    case 'string': {
      if (type.format) return formats[type.format];
      const length = type.lengths ? ` of ${spans(type.lengths)} characters` : '';
      return `text${length}${type.patterns ? ` that matches ${type.patterns.join(' and ')}` : ''}`;
    }
    case 'binary':
      return type.lengths ? `${spans(type.lengths)} octets in base64` : 'base64';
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
      return alternatives(type.members.map(expectation));
  }
}

const spans = (ranges: readonly Range[]): string =>
  alternatives(ranges.map(([min, max]) => (min === max ? min : `${min}..${max}`)));

/** Whether these are only the bounds of decimal64 itself, which would tell a reader nothing. */
const isUnbounded = (ranges: readonly Range[]): boolean =>
  ranges.flat().join().replaceAll('.', '') === `${-(2n ** 63n)},${2n ** 63n - 1n}`;
