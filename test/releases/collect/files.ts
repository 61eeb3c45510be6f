// What a build offers in files that it ships: the OpenAPI description and the Helm chart.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import type { Facts, Offer } from '../compare.js';

const read = (build: string, path: string) => parse(readFileSync(join(build, path), 'utf8'));

/** Follows a `$ref` within one document. */
function resolve(document, node) {
  if (!node?.$ref) return node;
  const steps = node.$ref.split('/').slice(1);
  const target = steps.reduce((parent, step) => parent[step], document);
  return resolve(document, target);
}

const rangeOf = (least?: number, most?: number, lowest = -Infinity) =>
  (least ?? most) === undefined ? undefined : `${least ?? lowest}..${most ?? Infinity}`;

/** What a JSON Schema allows of one value. */
const schemaFacts = (schema): Facts => ({
  type: schema.type,
  choices: schema.enum?.map(String),
  range: rangeOf(schema.minimum, schema.maximum),
  length: rangeOf(schema.minLength, schema.maxLength, 0),
  elements: rangeOf(schema.minItems, schema.maxItems, 0),
  patterns: schema.pattern && [schema.pattern],
});

/** Operations and their parameters. The bodies are the YANG model's, which has its own record. */
export function collectOpenApi(build: string): Offer {
  const document = read(build, 'openapi.yaml');
  const offer: Offer = {};
  for (const [path, { parameters = [], ...methods }] of Object.entries(document.paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      if (!operation.responses) continue;
      const route = `${method.toUpperCase()} ${path.replace(/{[^}]*}/g, '{}')}`;
      const body = resolve(document, operation.requestBody);
      offer[route] = {
        id: operation.operationId,
        accepts: body && Object.keys(body.content),
        statuses: Object.keys(operation.responses),
      };
      for (const each of [...parameters, ...(operation.parameters ?? [])]) {
        const { name, in: place, required, schema } = resolve(document, each);
        if (place === 'path') continue;
        const facts = { ...schemaFacts(schema), default: schema.default };
        offer[`${route}/?${name}`] = { ...facts, mandatory: required || undefined };
      }
    }
  }
  return offer;
}

/** Every value that the chart's schema knows, with its default from values.yaml. */
export function collectHelmValues(build: string): Offer {
  const document = read(build, 'helm/values.schema.json');
  const offer: Offer = {};
  function visit(name: string, node, value, isRequired = false) {
    const schema = resolve(document, node);
    offer[name] = {
      ...schemaFacts(schema),
      default: schema.properties ? undefined : JSON.stringify(value),
      mandatory: (isRequired && value === undefined) || undefined,
    };
    for (const [key, child] of Object.entries(schema.properties ?? {})) {
      visit(`${name}/${key}`, child, value?.[key], schema.required?.includes(key));
    }
    const element = schema.items ?? schema.additionalProperties;
    if (typeof element === 'object') visit(`${name}/*`, element, undefined);
  }
  visit('values', document, read(build, 'helm/values.yaml'));
  return offer;
}

/**
 * Alerts and recording rules. A rule's labels are those that it sets, those that its annotations
 * print, and those of the aggregation or recording rule with which its expression begins.
 */
export function collectRules(build: string): Offer {
  const offer: Offer = {};
  const rules = read(build, 'helm/files/rules.yaml').groups.flatMap((group) => group.rules);
  for (const { alert, record, expr, labels = {}, annotations = {} } of rules) {
    const grouped = /^\w+ by \(([^)]*)\)/.exec(expr)?.[1].match(/\w+/g);
    const inherited = offer[`rule ${/^[\w:]+/.exec(expr)}`]?.labels;
    const printed = JSON.stringify(annotations).match(/(?<=\$labels\.)\w+/g) ?? [];
    const set = Object.entries(labels).map(([label, value]) => `${label}=${value}`);
    const all = new Set([...(grouped ?? inherited ?? []), ...printed, ...set]);
    offer[alert ? `alert ${alert}` : `rule ${record}`] = { labels: [...all].sort() };
  }
  offer.dashboard = { uid: read(build, 'helm/files/dashboard.json').uid };
  return offer;
}
