// The JSON Schema of a leaf's type, for the validators and for OpenAPI.
import type { ResolvedType } from './leaf-types.js';

/** XSD patterns match the whole value, and `$` is an ordinary character in them. */
const anchored = (pattern: string): string => `^(?:${pattern.replace(/(?<!\\)\$/g, '\\$&')})$`;

const anyOf = (options: readonly object[]): object =>
  (options.length === 1 && options[0]) || { anyOf: options };

export function typeSchema(type: ResolvedType): object {
  const { ranges = [], members = [] } = type;
  switch (type.base) {
    case 'integer':
      return anyOf(
        ranges.map(([min, max]) => ({
          type: 'integer',
          minimum: Number(min),
          maximum: Number(max),
        })),
      );
    case 'integer64':
      return { type: 'string', pattern: type.name === 'uint64' ? '^[0-9]+$' : '^-?[0-9]+$' };
    case 'decimal64':
      return { type: 'string', pattern: `^-?[0-9]+(\\.[0-9]{1,${type.fractionDigits}})?$` };
    case 'string':
      return stringSchema(type);
    case 'enumeration':
    case 'identityref':
      return { type: 'string', enum: type.names };
    case 'boolean':
      return { type: 'boolean' };
    case 'empty':
      return { type: 'array', items: { type: 'null' }, minItems: 1, maxItems: 1 };
    case 'union':
      return anyOf(members.map(typeSchema));
    default:
      return { type: 'string' };
  }
}

function stringSchema({ lengths = [], patterns = [] }: ResolvedType): object {
  const bounds = lengths.map(([min, max]) => ({
    type: 'string',
    minLength: Number(min),
    maxLength: Number(max),
  }));
  const rules = [
    ...(bounds.length > 0 ? [anyOf(bounds)] : []),
    ...patterns.map((pattern) => ({ type: 'string', pattern: anchored(pattern) })),
  ];
  if (patterns.length > 1) return { allOf: rules };
  return rules.reduce((schema, rule) => ({ ...schema, ...rule }), { type: 'string' });
}
