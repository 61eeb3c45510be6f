// Writes what the agent loads: the schema tree without its prose, and standalone ajv validators.
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import type { CompiledModel } from './compile.js';
import { typeSchema } from './json-schema.js';
import type { ResolvedType } from './leaf-types.js';

/** Fields that only the other generated files need. */
const buildOnly = ['description', 'units', 'groupings', 'statement', 'sessionsMark'];
const typeFields = ['base', 'ranges', 'fractionDigits', 'lengths', 'patterns', 'format', 'names'];
/** Fields that the agent needs even when they are false or empty. */
const alwaysWritten = [
  'config',
  'implemented',
  'default',
  'children',
  'keys',
  'features',
  'deviations',
  'excluded',
];

/** Gives each distinct text a numbered name. */
class NameTable extends Map<string, string> {
  constructor(private readonly prefix: string) {
    super();
  }

  nameOf(text: string): string {
    const name = this.get(text) ?? `${this.prefix}${this.size}`;
    this.set(text, name);
    return name;
  }
}

export function runtimeFiles(model: CompiledModel): Record<string, string> {
  const validators = new NameTable('accepts');
  const types = new NameTable('type');
  const typeName = (type: ResolvedType): string => {
    if (type.members) {
      return types.nameOf(`{ base: 'union', members: [${type.members.map(typeName).join(',')}] }`);
    }
    const accepts = validators.nameOf(JSON.stringify(typeSchema(type)));
    return types.nameOf(
      `{ accepts: validators.${accepts}, ${JSON.stringify(type, typeFields).slice(1)}`,
    );
  };
  const tree = literal(model, typeName);
  return {
    'schema.ts': [
      "import type { LeafType, Schema } from '../../yang/common/schema.js';",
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

/** Writes a value as TypeScript, with each leaf type replaced by the name of its constant. */
function literal(value: unknown, typeName: (type: ResolvedType) => string): string {
  if (Array.isArray(value)) return `[${value.map((item) => literal(item, typeName)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const isWritten = ([key, field]: [string, unknown]): boolean =>
    field !== undefined &&
    !buildOnly.includes(key) &&
    (alwaysWritten.includes(key) ||
      (field !== false && !(Array.isArray(field) && field.length === 0)));
  const fields = Object.entries(value)
    .filter(isWritten)
    .map(
      ([key, field]) =>
        `${key}: ${key === 'type' ? typeName(field as ResolvedType) : literal(field, typeName)}`,
    );
  return `\n{ ${fields.join(', ')} }`;
}

function validatorCode(validators: NameTable): string {
  const schemas = [...validators].map(([text, name]) => ({
    $id: name,
    ...(JSON.parse(text) as object),
  }));
  const ajv = new Ajv({ schemas, messages: false, code: { source: true, esm: true, lines: true } });
  return [
    // ajv's code loads its helpers with require(), even when it is written as an ES module.
    "import { createRequire } from 'node:module';",
    'const require = createRequire(import.meta.url);',
    standalone.default(ajv, Object.fromEntries(schemas.map(({ $id }) => [$id, $id]))),
  ].join('\n');
}
