// Writes what the agent loads: the schema tree without its prose, and standalone ajv validators.
import Ajv from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';
import { typeSchema } from './json-schema.js';

const buildOnly = ['description', 'units', 'groupings'];
const typeFields = ['base', 'ranges', 'fractionDigits', 'lengths', 'patterns', 'format', 'names'];
const alwaysWritten = [
  'config',
  'implemented',
  'default',
  'children',
  'keys',
  'features',
  'deviations',
  'rivals',
];

/** Gives each distinct text a numbered name. */
class Table extends Map {
  constructor(prefix) {
    super();
    this.prefix = prefix;
  }

  nameOf(text) {
    if (!this.has(text)) this.set(text, `${this.prefix}${this.size}`);
    return this.get(text);
  }
}

export function runtimeFiles(schema) {
  const validators = new Table('accepts');
  const types = new Table('type');
  const typeName = (type) => {
    if (type.members) {
      return types.nameOf(`{ base: 'union', members: [${type.members.map(typeName)}] }`);
    }
    const accepts = validators.nameOf(JSON.stringify(typeSchema(type)));
    return types.nameOf(
      `{ accepts: validators.${accepts}, ${JSON.stringify(type, typeFields).slice(1)}`,
    );
  };
  const tree = literal(schema, typeName);
  return {
    'schema.ts': [
      "import type { LeafType, Schema } from '../../yang/schema.js';",
      "import * as validators from './validators.js';",
      ...[...types].map(([text, name]) => `const ${name} = ${text} satisfies LeafType;`),
      `export const schema: Schema = ${tree};`,
    ].join('\n'),
    'validators.js': validatorCode(validators),
    'validators.d.ts': [...validators.values()]
      .map((name) => `export function ${name}(value: unknown): boolean;`)
      .join('\n'),
  };
}

function literal(value, typeName) {
  if (Array.isArray(value)) return `[${value.map((item) => literal(item, typeName)).join(', ')}]`;
  if (typeof value !== 'object') return JSON.stringify(value);
  const isWorthWriting = ([key, field]) =>
    field !== undefined &&
    !buildOnly.includes(key) &&
    (alwaysWritten.includes(key) ||
      (field !== false && !(Array.isArray(field) && field.length === 0)));
  const fields = Object.entries(value)
    .filter(isWorthWriting)
    .map(
      ([key, field]) => `${key}: ${key === 'type' ? typeName(field) : literal(field, typeName)}`,
    );
  return `\n{ ${fields.join(', ')} }`;
}

function validatorCode(validators) {
  const schemas = [...validators].map(([text, name]) => ({ $id: name, ...JSON.parse(text) }));
  const ajv = new Ajv({ schemas, messages: false, code: { source: true, esm: true, lines: true } });
  return [
    // Even as a module, ajv's code requires its run-time helpers.
    "import { createRequire } from 'node:module';",
    'const require = createRequire(import.meta.url);',
    standaloneCode(ajv, Object.fromEntries(schemas.map(({ $id }) => [$id, $id]))),
  ].join('\n');
}
