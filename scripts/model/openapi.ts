// Writes openapi.yaml: scripts/model/openapi-base.yaml with the model's resources and schemas.
import { Document, isPair, isScalar, parse, visit } from 'yaml';
import { isAgentNode, isArray } from './compile.js';
import type { CompiledModel, CompiledNode, CompiledParent, CompiledRpc } from './compile.js';
import { typeSchema } from './json-schema.js';
import type { ResolvedType } from './leaf-types.js';
import { candidateNames, Definitions, pascalCase, type Lineage } from './naming.js';
import type { Statement } from './statements.js';
import { constraints, typeInWords, wellKnownName } from './wording.js';

/** The parts of package.json that the document quotes. */
export interface Manifest {
  readonly version: string;
  readonly license?: string;
}

/** The parts of openapi-base.yaml that the model adds to. */
interface BaseDocument {
  readonly info: object;
  readonly paths: object;
  readonly components: { schemas?: object };
}

interface PathParameter {
  readonly name: string;
  readonly [field: string]: unknown;
}

/** Where a resource lies in the datastore and in the API. */
interface Location {
  readonly lineage: readonly CompiledParent[];
  readonly url: string;
  readonly parameters: readonly PathParameter[];
}

const reference = (kind: string, name: string): object => ({
  $ref: `#/components/${kind}/${name}`,
});
const json = (schema: object | undefined): object => ({ 'application/yang-data+json': { schema } });
const wrapped = (member: string, schema: object): object => ({
  type: 'object',
  required: [member],
  properties: { [member]: schema },
});
const response = (name: string): object => reference('responses', name);
const refused = { '4XX': response('Refused') };
const readParameters = ['content', 'depth', 'fields', 'with-defaults'].map((name) =>
  reference('parameters', name),
);

/** The grouping that all of a container's children come from, if there is such a grouping. */
function soleGrouping({ children }: CompiledParent): Statement | undefined {
  const grouping = children[0]?.groupings?.[0];
  return children.every((child) => child.groupings?.[0] === grouping) ? grouping : undefined;
}

/** The JSON Schemas of the model's nodes, as OpenAPI components. */
class Schemas extends Definitions<object> {
  /** A reference to the schema of a container, or of one entry of a list. */
  object(node: CompiledParent, lineage: Lineage, names = candidateNames(lineage)): object {
    const properties = node.children
      .filter((child) => child.config || !child.secret)
      .map((child) => [child.member, this.property(child, node, [...lineage, child])] as const);
    const schema = {
      type: 'object',
      // Only keys are required, since a PATCH or a filtered read may omit mandatory leaves.
      required: node.keys?.length ? node.keys : undefined,
      properties: Object.fromEntries(properties),
    };
    const grouping = node.kind === 'container' && soleGrouping(node);
    const candidates = grouping ? [pascalCase(grouping.argument), ...names] : names;
    return reference('schemas', this.define(candidates, schema));
  }

  value(type: ResolvedType): object {
    const name = wellKnownName(type);
    return name
      ? reference('schemas', this.define([pascalCase(name)], typeSchema(type)))
      : typeSchema(type);
  }

  private property(node: CompiledNode, parent: CompiledParent, lineage: Lineage): object {
    const item = node.children ? this.object(node, lineage) : node.type && this.value(node.type);
    if (!item) return { type: 'object' };
    // JSON Schema cannot restrict what these types hold in a string, so the description says it.
    const { type } = node;
    const isOpaque = type && ['integer64', 'decimal64', 'bits', 'binary'].includes(type.base);
    const form = [isOpaque && typeInWords(type), node.units].filter(Boolean).join(', ');
    const sentences = [node.description, ...constraints(node), form && `(${form})`];
    return {
      ...(isArray(node) ? { type: 'array', items: item } : item),
      description: sentences.filter(Boolean).join(' ') || undefined,
      default: node.config ? node.default : undefined,
      readOnly: (parent.config && !node.config) || undefined,
      writeOnly: node.secret || undefined,
    };
  }
}

/**
 * The children that the document gives a path: lists, results and the outer containers. RESTCONF
 * serves every other node in the same way.
 */
function resourcesIn(parent: CompiledParent, depth: number): CompiledParent[] {
  return parent.children.filter((node): node is CompiledParent => {
    if (!node.children) return false;
    if (node.groupings) return ['key-chain', 'results'].includes(node.name);
    return node.kind === 'list' || depth < 2;
  });
}

class ApiWriter {
  readonly paths: Record<string, object> = {};
  readonly schemas = new Schemas();

  resources(parent: CompiledParent, { lineage, url, parameters }: Location): void {
    for (const node of resourcesIn(parent, lineage.length)) {
      const keys = (node.keys ?? []).map((key) => this.keyParameter(node, key));
      const entry = keys.length > 0 ? `=${keys.map(({ name }) => `{${name}}`).join(',')}` : '';
      const location = {
        lineage: [...lineage, node],
        url: `${url}/${node.member}${entry}`,
        parameters: [...parameters, ...keys],
      };
      this.resource(node, location);
      if (!node.groupings) this.resources(node, location);
    }
  }

  private keyParameter(list: CompiledParent, key: string): PathParameter {
    const leaf = list.children.find(({ member }) => member === key);
    const name = key === 'name' ? list.name : key;
    return {
      name,
      in: 'path',
      required: true,
      description: leaf?.description,
      schema: leaf?.type && this.schemas.value(leaf.type),
    };
  }

  /** The node as a document: a list entry is an array of one (RFC 8040, section 3.5.3). */
  private body(node: CompiledParent, lineage: Lineage): object {
    const item = this.schemas.object(node, lineage);
    const value =
      node.kind === 'list' ? { type: 'array', items: item, minItems: 1, maxItems: 1 } : item;
    return wrapped(`${node.module}:${node.name}`, value);
  }

  private resource(node: CompiledParent, { lineage, url, parameters }: Location): void {
    const id = lineage.map(({ name }) => pascalCase(name)).join('');
    const name = lineage.map((step) => step.name).join('/');
    const body = json(
      reference('schemas', this.schemas.define([`${id}Document`], this.body(node, lineage))),
    );
    const operation = (verb: string, summary: string, rest: object): object => ({
      operationId: verb + id,
      summary,
      tags: [lineage[0]?.module],
      ...rest,
    });
    const requestBody = { required: true, content: body };
    const changed = { 204: response('Changed'), ...refused };

    const item: Record<string, unknown> = {
      description: node.description,
      parameters: parameters.length > 0 ? parameters : undefined,
    };
    item.get = operation('get', `Read ${name}`, {
      parameters: readParameters,
      responses: { 200: { description: 'The resource.', content: body }, ...refused },
    });
    if (node.config) {
      item.put = operation('put', `Create or replace ${name}`, {
        requestBody,
        responses: { 201: response('Created'), ...changed },
      });
      item.patch = operation('patch', `Merge into ${name}`, { requestBody, responses: changed });
      item.delete = operation('delete', `Delete ${name}`, { responses: changed });
    }
    const lists = resourcesIn(node, lineage.length).filter(
      (child) => child.config && child.kind === 'list',
    );
    if (lists.length > 0) {
      const options = lists.map((list) => this.body(list, [...lineage, list]));
      item.post = operation('createIn', `Create an entry in ${name}`, {
        requestBody: {
          required: true,
          content: json(options.length > 1 ? { oneOf: options } : options[0]),
        },
        responses: { 201: response('Created'), ...refused },
      });
    }
    this.paths[url] = item;
  }

  rpc({ name, member, description, input, output }: CompiledRpc): void {
    const content = (node: CompiledParent): object =>
      json(
        wrapped(
          node.member,
          this.schemas.object(
            { ...node, kind: 'message' },
            [{ name }],
            [pascalCase(`${name}-${node.name}`)],
          ),
        ),
      );
    const success =
      output.children.length > 0
        ? { 200: { description: 'The result.', content: content(output) } }
        : { 204: { description: 'Done.' } };
    const required = input.children.some((child) => child.mandatory);
    this.paths[`/restconf/operations/${member}`] = {
      post: {
        operationId: pascalCase(name).replace(/^./, (letter) => letter.toLowerCase()),
        summary: name,
        description,
        tags: ['operations'],
        requestBody: input.children.length > 0 ? { required, content: content(input) } : undefined,
        responses: { ...success, ...refused },
      },
    };
  }

  /** Defines the schemas that openapi-base.yaml refers to. */
  messages({ root, notifications, structures }: CompiledModel): void {
    const named = (node: CompiledParent, name: string): object =>
      this.schemas.object({ ...node, kind: 'message' }, [], [name]);
    named({ ...root, children: root.children.filter(isAgentNode) }, 'Datastore');
    for (const node of structures.filter(({ name }) => ['errors', 'yang-patch'].includes(name))) {
      this.schemas.object(node, [node], [pascalCase(node.name)]);
    }
    const eventTime = { type: 'string', format: 'date-time' };
    const events = notifications.map((node): [string, object] => [
      node.member,
      { ...named(node, pascalCase(node.name)), description: node.description },
    ]);
    this.schemas.define(['Notification'], {
      type: 'object',
      required: ['eventTime'],
      properties: { eventTime, ...Object.fromEntries(events) },
    });
  }
}

export function openApi(
  model: CompiledModel,
  baseText: string,
  { version, license = 'NOASSERTION' }: Manifest,
): string {
  const base = parse(baseText) as BaseDocument;
  const api = new ApiWriter();
  const root = { ...model.root, children: model.root.children.filter(isAgentNode) };
  api.resources(root, { lineage: [], url: '/restconf/data', parameters: [] });
  for (const rpc of model.rpcs) api.rpc(rpc);
  api.messages(model);

  Object.assign(base.info, { version, license: { name: license, identifier: license } });
  Object.assign(base.paths, api.paths);
  base.components.schemas = Object.fromEntries(api.schemas);
  return `# Generated from yang/ by scripts/build-model.js.\n${compactYaml(base)}`;
}

/** Writes each short or flat collection on one line. */
function compactYaml(value: object): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  const isPlain = (item: unknown): boolean => isScalar(item) && !String(item.value).includes('\n');
  visit(document, {
    Collection(_key, collection) {
      const isFlat = collection.items.every((item) => isPlain(isPair(item) ? item.value : item));
      collection.flow = isFlat || JSON.stringify(collection).length < 100;
      return collection.flow ? visit.SKIP : undefined;
    },
  });
  return document.toString({ lineWidth: 0, singleQuote: true });
}
