// The JSON Schemas of the model's nodes, as OpenAPI components.
import { typeSchema } from './json-schema.js';
import { candidateNames, Definitions, pascalCase, soleGrouping } from './shapes.js';
import { constraints, typeInWords, wellKnownName } from './wording.js';

export const reference = (kind, name) => ({ $ref: `#/components/${kind}/${name}` });

export class Schemas extends Definitions {
  /** A reference to the schema of a container, or of one entry of a list. */
  object(node, lineage, names = candidateNames(lineage)) {
    const children = node.children.filter((child) => child.config || !child.secret);
    const properties = children.map((child) => [
      child.member,
      this.property(child, node, [...lineage, child]),
    ]);
    const schema = {
      type: 'object',
      // A PATCH or a filtered read need not hold the mandatory leaves.
      required: node.keys?.length > 0 ? node.keys : undefined,
      properties: Object.fromEntries(properties),
    };
    const grouping = node.kind === 'container' && soleGrouping(node);
    return reference(
      'schemas',
      this.define(grouping ? [pascalCase(grouping.argument), ...names] : names, schema),
    );
  }

  property(node, parent, lineage) {
    if (node.kind === 'anydata') return { type: 'object' };
    const one = node.type ? this.value(node.type) : this.object(node, lineage);
    // JSON Schema has no words for the range of a number in a string.
    const isOpaque = ['integer64', 'decimal64', 'bits', 'binary'].includes(node.type?.base);
    const form = [isOpaque && typeInWords(node.type), node.units].filter(Boolean).join(', ');
    return {
      ...(node.kind.endsWith('list') ? { type: 'array', items: one } : one),
      description:
        [node.description, ...constraints(node), form && `(${form})`].filter(Boolean).join(' ') ||
        undefined,
      default: node.config ? node.default : undefined,
      readOnly: (parent.config && !node.config) || undefined,
      writeOnly: node.secret || undefined,
    };
  }

  value(type) {
    const name = wellKnownName(type);
    return name
      ? reference('schemas', this.define([pascalCase(name)], typeSchema(type)))
      : typeSchema(type);
  }
}
