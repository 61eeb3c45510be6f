// Resolves a type statement, through its typedefs, to a LeafType of src/yang/schema.ts.
import { oneLine } from './statements.js';

/** Typedefs whose canonical form takes code, by module. */
const formats = {
  'ietf-inet-types': ['ipv4-address', 'ipv6-address', 'ipv4-prefix', 'ipv6-prefix', 'domain-name'],
  'ietf-yang-types': ['date-and-time'],
  'twamp-agent': ['host'],
};
const plainTypes = ['string', 'binary', 'boolean', 'empty', 'instance-identifier'];

export function resolveType(statement) {
  const type = builtIn(statement) ?? derived(statement.definition('typedef'));
  const [range, length] = [statement.get('range'), statement.get('length')];
  if (range) type.ranges = narrow(range, type.ranges);
  if (length) type.lengths = narrow(length, type.lengths ?? [['0', String(2 ** 32 - 1)]]);
  for (const pattern of statement.all('pattern')) {
    if (pattern.first('modifier')) pattern.fail('modifier is not supported');
    type.patterns = [...(type.patterns ?? []), pattern.argument];
  }
  return type;
}

function builtIn(statement) {
  const base = statement.argument;
  if (plainTypes.includes(base)) return { base, name: base };
  if (/^u?int\d+$/.test(base)) return integer(base);
  switch (base) {
    case 'decimal64':
      return decimal(Number(statement.get('fraction-digits')));
    case 'enumeration':
      return named(base, statement.all('enum'));
    case 'bits': {
      const position = (bit) => Number(bit.get('position') ?? bit.fail('a bit needs its position'));
      return named(
        base,
        statement.all('bit').toSorted((a, b) => position(a) - position(b)),
      );
    }
    case 'identityref':
      return {
        base,
        name: base,
        names: derivedIdentities(statement.first('base').definition('identity')),
      };
    case 'union': {
      const members = statement.all('type').map(resolveType);
      return { base, name: base, members: members.flatMap((member) => member.members ?? member) };
    }
    case 'leafref':
      return statement.fail('leafref is not supported');
  }
}

function derived(typedef) {
  const type = resolveType(typedef.first('type'));
  const format = formats[typedef.module.name]?.find((name) => name === typedef.argument);
  return {
    ...type,
    typedef: typedef.argument,
    description: oneLine(typedef.get('description')),
    units: typedef.get('units') ?? type.units,
    default: typedef.get('default') ?? type.default,
    format: format ?? type.format,
  };
}

function integer(name) {
  const bits = BigInt(name.replace(/\D/g, ''));
  const min = name.startsWith('u') ? 0n : -(2n ** (bits - 1n));
  const range = [String(min), String(min + 2n ** bits - 1n)];
  return { base: bits === 64n ? 'integer64' : 'integer', name, ranges: [range], fullRange: range };
}

function decimal(fractionDigits) {
  const withPoint = (text) => `${text.slice(0, -fractionDigits)}.${text.slice(-fractionDigits)}`;
  const range = integer('int64').fullRange.map(withPoint);
  return {
    base: 'decimal64',
    name: 'decimal64',
    fractionDigits,
    ranges: [range],
    fullRange: range,
  };
}

const named = (base, items) => ({
  base,
  name: base,
  names: items.map((item) => item.argument),
  meanings: items.map((item) => oneLine(item.get('description'))),
});

function derivedIdentities(base) {
  return base.module.statement
    .all('identity')
    .filter((identity) => identity.first('base')?.definition('identity') === base)
    .flatMap((identity) => [
      `${identity.module.name}:${identity.argument}`,
      ...derivedIdentities(identity),
    ]);
}

function narrow(expression, outer) {
  const bound = (text) => ({ min: outer[0][0], max: outer.at(-1)[1] })[text] ?? text;
  return expression.split('|').map((part) => {
    const [min, max = min] = part.split('..').map((text) => bound(text.trim()));
    return [min, max];
  });
}

/** A default as canonical JSON. A test holds each one to the decoder's own result. */
export function defaultValue(type, text) {
  switch (type.base) {
    case 'integer':
      return Number(text);
    case 'decimal64':
      return text.includes('.') ? text.replace(/(?<=\.\d+?)0+$/, '') : `${text}.0`;
    case 'boolean':
      return text === 'true';
    case 'union': {
      const fits = (member) =>
        member.names?.includes(text) ?? (!member.ranges || /^-?[\d.]+$/.test(text));
      return defaultValue(type.members.find(fits), text);
    }
    default:
      return text;
  }
}
