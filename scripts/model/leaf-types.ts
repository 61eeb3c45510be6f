// Follows a type statement through its typedefs to a built-in type and its restrictions.
import type { ValueRange, Scalar, StringFormat } from '../../src/yang/common/schema.js';
import type { Statement } from './statements.js';

/** A LeafType of src/yang/common/schema.ts, with what the documents and TypeScript types also need. */
export interface ResolvedType {
  readonly base: string;
  /** The built-in type as YANG names it, such as uint16 where the base is integer. */
  readonly name: string;
  ranges?: readonly ValueRange[];
  /** The range of the built-in type, before any restriction. */
  readonly fullRange?: ValueRange;
  readonly fractionDigits?: number;
  lengths?: readonly ValueRange[];
  patterns?: readonly string[];
  /** The names of enums, bits or identities. */
  readonly names?: readonly string[];
  /** The types of a union, with nested unions flattened. */
  readonly members?: readonly ResolvedType[];
  /** The outermost typedef. */
  readonly typedef?: string;
  readonly units?: string;
  readonly default?: string;
  readonly format?: StringFormat;
}

/** The typedefs, by module, that src/yang has code to put in canonical form. */
const formats: Record<string, readonly StringFormat[]> = {
  'ietf-inet-types': ['ipv4-address', 'ipv6-address', 'ipv4-prefix', 'ipv6-prefix', 'domain-name'],
  'ietf-yang-types': ['date-and-time'],
  'twamp-agent': ['host'],
};
const plainTypes = ['string', 'binary', 'boolean', 'empty', 'instance-identifier'];
const anyLength: ValueRange = ['0', String(2 ** 32 - 1)];

export function resolveType(statement: Statement): ResolvedType {
  const type = builtInType(statement) ?? derivedType(statement.definition('typedef'));
  const [range, length] = [statement.first('range'), statement.first('length')];
  if (range) type.ranges = narrow(range, type.ranges ?? []);
  if (length) type.lengths = narrow(length, type.lengths ?? [anyLength]);
  for (const pattern of statement.all('pattern')) {
    if (pattern.first('modifier')) pattern.fail('modifier is not supported');
    type.patterns = [...(type.patterns ?? []), pattern.argument];
  }
  return type;
}

function builtInType(statement: Statement): ResolvedType | undefined {
  const base = statement.argument;
  const withNames = (names: string[]): ResolvedType => ({ base, name: base, names });
  if (plainTypes.includes(base)) return { base, name: base };
  if (/^u?int\d+$/.test(base)) return integerType(base);
  switch (base) {
    case 'decimal64':
      return decimalType(Number(statement.required('fraction-digits').argument));
    case 'enumeration':
      return withNames(statement.all('enum').map(({ argument }) => argument));
    case 'bits': {
      const position = (bit: Statement): number =>
        Number(bit.get('position') ?? bit.fail('a bit needs its position'));
      const bits = statement.all('bit').toSorted((a, b) => position(a) - position(b));
      return withNames(bits.map(({ argument }) => argument));
    }
    case 'identityref':
      return withNames(derivedIdentities(statement.required('base').definition('identity')));
    case 'union': {
      const members = statement.all('type').map(resolveType);
      return { base, name: base, members: members.flatMap((member) => member.members ?? member) };
    }
    case 'leafref':
      return statement.fail('leafref is not supported');
    default:
      return undefined;
  }
}

function derivedType(typedef: Statement): ResolvedType {
  const type = resolveType(typedef.required('type'));
  const format = formats[typedef.file.module.name]?.find((name) => name === typedef.argument);
  return {
    ...type,
    typedef: typedef.argument,
    units: typedef.get('units') ?? type.units,
    default: typedef.get('default') ?? type.default,
    format: format ?? type.format,
  };
}

function integerRange(name: string): ValueRange {
  const bits = BigInt(name.replace(/\D/g, ''));
  const min = name.startsWith('u') ? 0n : -(2n ** (bits - 1n));
  return [String(min), String(min + 2n ** bits - 1n)];
}

function integerType(name: string): ResolvedType {
  const fullRange = integerRange(name);
  const base = name.endsWith('64') ? 'integer64' : 'integer';
  return { base, name, ranges: [fullRange], fullRange };
}

function decimalType(fractionDigits: number): ResolvedType {
  const withPoint = (digits: string): string =>
    `${digits.slice(0, -fractionDigits)}.${digits.slice(-fractionDigits)}`;
  const [min, max] = integerRange('int64');
  const fullRange: ValueRange = [withPoint(min), withPoint(max)];
  return { base: 'decimal64', name: 'decimal64', fractionDigits, ranges: [fullRange], fullRange };
}

/** Every identity in the module of `base` that derives from `base`, as `module:name`. */
function derivedIdentities(base: Statement): string[] {
  const { module } = base.file;
  return module
    .topLevel('identity')
    .filter((identity) => identity.first('base')?.definition('identity') === base)
    .flatMap((identity) => [`${module.name}:${identity.argument}`, ...derivedIdentities(identity)]);
}

/** The ranges of a range or length statement, whose `min` and `max` are the ends of `outer`. */
function narrow(statement: Statement, outer: readonly ValueRange[]): ValueRange[] {
  const [first, last] = [outer[0], outer.at(-1)];
  if (!first || !last) statement.fail('the type is not a number');
  const bound = (text: string): string => ({ min: first[0], max: last[1] })[text] ?? text;
  return statement.argument.split('|').map((part) => {
    const [min = '', max = min] = part.split('..').map((text) => bound(text.trim()));
    return [min, max];
  });
}

/** A default as canonical JSON. test/yang/build.test.ts compares each with what src/yang decodes. */
export function defaultValue(type: ResolvedType, text: string): Scalar {
  switch (type.base) {
    case 'integer':
      return Number(text);
    case 'decimal64':
      return text.includes('.') ? text.replace(/(?<=\.\d+?)0+$/, '') : `${text}.0`;
    case 'boolean':
      return text === 'true';
    case 'union': {
      const member = type.members?.find(
        ({ names, ranges }) => names?.includes(text) ?? (!ranges || /^-?[\d.]+$/.test(text)),
      );
      if (!member) throw new Error(`the default ${text} fits no type of its union`);
      return defaultValue(member, text);
    }
    default:
      return text;
  }
}
