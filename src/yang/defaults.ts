import { applies } from './conditions.js';
import { asEntries, asObject, emptyList, type Data, type DataObject } from './data.js';
import { isCollection, isNonPresence, type ParentNode, type SchemaNode } from './schema.js';

/** The default that a child would have in `object` if it were not set. */
export function defaultOf(
  parent: ParentNode,
  object: DataObject,
  child: SchemaNode,
): Data | undefined {
  if (!('default' in child)) return undefined;
  return applies(parent, object, child) ? child.default : undefined;
}

const filledObjects = new Map<ParentNode, WeakMap<DataObject, DataObject>>();
const filledLists = new Map<ParentNode, WeakMap<readonly DataObject[], readonly DataObject[]>>();

/**
 * A container or list entry with every default, non-presence container and empty list filled in.
 * The same data always gives the same object, so `===` still means unchanged.
 */
export function withDefaults(node: ParentNode, object: DataObject): DataObject {
  return remembered(filledObjects, node, object, fillObject);
}

function fillObject(node: ParentNode, object: DataObject): DataObject {
  const members = node.children
    .filter((child) => child.config)
    .map((child) => [child.member, fillMember(node, object, child)] as const);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

function fillMember(parent: ParentNode, object: DataObject, node: SchemaNode): Data | undefined {
  const data = object[node.member];
  if (data === undefined) {
    if (!applies(parent, object, node)) return undefined;
    if ('default' in node) return node.default;
    if (!isNonPresence(node)) return isCollection(node) ? emptyList : undefined;
  }
  if (node.kind === 'container') return withDefaults(node, asObject(data));
  if (node.kind === 'list')
    return remembered(filledLists, node, asEntries<DataObject>(data), fillList);
  return data;
}

const fillList = (node: ParentNode, entries: readonly DataObject[]): readonly DataObject[] =>
  entries.map((entry) => withDefaults(node, entry));

function remembered<T extends object>(
  memory: Map<ParentNode, WeakMap<T, T>>,
  node: ParentNode,
  data: T,
  fill: (node: ParentNode, data: T) => T,
): T {
  let known = memory.get(node);
  if (!known) memory.set(node, (known = new WeakMap()));
  let filled = known.get(data);
  if (!filled) known.set(data, (filled = fill(node, data)));
  return filled;
}
