import {
  findChild,
  isParent,
  quote,
  type SchemaNode,
  splitName,
  unknownChild,
} from '../../yang/index.js';
import { badRequest } from '../errors.js';

/** The children that are wanted, each with its own wanted children, or undefined for all of it. */
export type Fields = ReadonlyMap<SchemaNode, Fields | undefined>;

/** RFC 8040, section 4.8.3. Unlike its grammar, and as clients expect, `a(b);c` is allowed. */
export function parseFields(node: SchemaNode, text: string): Fields {
  const tokens = (text.match(/[();/]|[^();/]+/g) ?? []).reverse();
  const take = (mark: string): boolean => tokens.at(-1) === mark && tokens.pop() === mark;
  const expected = (what: string): Error => {
    const next = tokens.at(-1);
    return badRequest(`fields: expected ${what} ${next ? `before ${quote(next)}` : 'at the end'}`);
  };

  function alternatives(parent: SchemaNode): Fields {
    let fields = path(parent);
    while (take(';')) fields = union(fields, path(parent));
    return fields;
  }

  function path(parent: SchemaNode): Fields {
    if (/^[();/]?$/.test(tokens.at(-1) ?? '')) throw expected('a name');
    const child = childNamed(parent, tokens.pop() ?? '');
    if (take('/')) return new Map([[child, path(child)]]);
    if (!take('(')) return new Map([[child, undefined]]);
    const inner = alternatives(child);
    if (!take(')')) throw expected('")"');
    return new Map([[child, inner]]);
  }

  const fields = alternatives(node);
  if (tokens.length > 0) throw expected('";"');
  return fields;
}

function childNamed(parent: SchemaNode, written: string): SchemaNode {
  if (!isParent(parent)) throw badRequest(`fields: ${parent.name} has nothing inside it`);
  const { name, module } = splitName(written);
  const child = findChild(parent, name, module);
  if (child) return child;
  throw badRequest(`fields: ${unknownChild(parent, written, {}).message}`);
}

function union(some: Fields, others: Fields): Fields {
  const all = new Map(some);
  for (const [node, inner] of others) {
    const known = some.get(node);
    all.set(node, some.has(node) ? known && inner && union(known, inner) : inner);
  }
  return all;
}
