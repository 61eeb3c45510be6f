// Writes openapi.yaml: scripts/model/openapi-base.yaml with the model's resources and schemas.
import { readFileSync } from 'node:fs';
import { Document, isPair, isScalar, parse, visit } from 'yaml';
import { reference, Schemas } from './openapi-schemas.js';
import { isOurs, pascalCase } from './shapes.js';

const json = (schema) => ({ 'application/yang-data+json': { schema } });
const wrapped = (member, schema) => ({
  type: 'object',
  required: [member],
  properties: { [member]: schema },
});
const response = (name) => reference('responses', name);
const refused = { '4XX': response('Refused') };
const readParameters = ['content', 'depth', 'fields', 'with-defaults'].map((name) =>
  reference('parameters', name),
);

/** Lists, results and the outer containers get a path. Smaller nodes work the same way. */
function isResource(node, lineage) {
  if (node.groupings) return ['key-chain', 'results'].includes(node.name);
  return node.kind === 'list' || (node.kind === 'container' && lineage.length < 2);
}

class Api {
  paths = {};
  schemas = new Schemas();

  resources(parent, lineage, url, parameters) {
    for (const node of parent.children.filter((child) => isResource(child, lineage))) {
      const keys = (node.keys ?? []).map((key) => this.keyParameter(node, key));
      const entry = keys.length > 0 ? `=${keys.map(({ name }) => `{${name}}`).join(',')}` : '';
      const place = [[...lineage, node], `${url}/${node.member}${entry}`, [...parameters, ...keys]];
      this.resource(node, ...place);
      if (!node.groupings) this.resources(node, ...place);
    }
  }

  keyParameter(list, key) {
    const leaf = list.children.find(({ member }) => member === key);
    const name = key === 'name' ? list.name : key;
    return {
      name,
      in: 'path',
      required: true,
      description: leaf.description,
      schema: this.schemas.value(leaf.type),
    };
  }

  /** The node as a document: a list entry is an array of one (RFC 8040, section 3.5.3). */
  body(node, lineage) {
    const one = this.schemas.object(node, lineage);
    const value =
      node.kind === 'list' ? { type: 'array', items: one, minItems: 1, maxItems: 1 } : one;
    return wrapped(`${node.module}:${node.name}`, value);
  }

  resource(node, lineage, url, parameters) {
    const id = lineage.map(({ name }) => pascalCase(name)).join('');
    const name = lineage.map((step) => step.name).join('/');
    const body = json(
      reference('schemas', this.schemas.define([`${id}Document`], this.body(node, lineage))),
    );
    const operation = (verb, summary, rest) => ({
      operationId: verb + id,
      summary,
      tags: [lineage[0].module],
      ...rest,
    });
    const requestBody = { required: true, content: body };
    const changed = { 204: response('Changed'), ...refused };

    const item = {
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
    const lists = node.children.filter(
      (child) => child.config && child.kind === 'list' && isResource(child, lineage),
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

  rpc({ name, member, description, input, output }) {
    const content = (node) =>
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

  /** The schemas that the hand-written part refers to. */
  messages({ root, notifications, structures }) {
    const named = (node, name) => this.schemas.object({ ...node, kind: 'message' }, [], [name]);
    named({ ...root, children: root.children.filter(isOurs) }, 'Datastore');
    for (const node of structures.filter(({ name }) => ['errors', 'yang-patch'].includes(name))) {
      this.schemas.object(node, [node], [pascalCase(node.name)]);
    }
    const eventTime = { type: 'string', format: 'date-time' };
    const events = notifications.map((node) => [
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

export function openApi(schema, { version, license = 'NOASSERTION' }) {
  const base = parse(readFileSync(new URL('openapi-base.yaml', import.meta.url), 'utf8'));
  const api = new Api();
  api.resources({ children: schema.root.children.filter(isOurs) }, [], '/restconf/data', []);
  for (const rpc of schema.rpcs) api.rpc(rpc);
  api.messages(schema);

  Object.assign(base.info, { version, license: { name: license, identifier: license } });
  Object.assign(base.paths, api.paths);
  base.components.schemas = Object.fromEntries(api.schemas);
  return `# Generated from yang/ by scripts/build-model.js.\n${compactYaml(base)}`;
}

/** Writes each short or flat collection on one line. */
function compactYaml(value) {
  const document = new Document(value, { aliasDuplicateObjects: false });
  const isPlain = (item) => isScalar(item) && !String(item.value).includes('\n');
  visit(document, {
    Collection(_key, collection) {
      const isFlat = collection.items.every((item) => isPlain(isPair(item) ? item.value : item));
      collection.flow = isFlat || JSON.stringify(collection).length < 100;
      return collection.flow ? visit.SKIP : undefined;
    },
  });
  return document.toString({ lineWidth: 0, singleQuote: true });
}
