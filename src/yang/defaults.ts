import { asEntries, asObject, emptyList, keyOf } from './common/data.js';
import type { Data, DataObject } from './common/data.js';
import { isCollection, isNonPresence, type ParentNode, type SchemaNode } from './common/schema.js';
import { applies } from './conditions.js';
import { addedOrChanged, commonEnds } from './diff.js';
import type { Steps } from './sliced-work.js';

/** The default that a child would have in `object` if it were not set. */
export function defaultOf(
  parent: ParentNode,
  object: DataObject,
  child: SchemaNode,
): Data | undefined {
  if (!('default' in child)) return undefined;
  return applies(parent, object, child) ? child.default : undefined;
}

type Entries = readonly DataObject[];

// The results of filling in defaults, by schema node and then by the identity of the data.
const filledObjects = new Map<ParentNode, WeakMap<DataObject, DataObject>>();
const filledLists = new Map<ParentNode, WeakMap<Entries, Entries>>();
const lastLists = new Map<ParentNode, WeakRef<Entries>>();

/**
 * A container or list entry with every default, non-presence container and empty list filled in.
 * The same data always gives the same object, so `===` still means unchanged.
 */
export function withDefaults(node: ParentNode, object: DataObject): DataObject {
  return cached(filledObjects, node, object, fillObject);
}

/**
 * Caches `withDefaults` for each list entry that differs from `previous`, so later calls are quick.
 */
export function* fillEntriesSliced(node: ParentNode, object: DataObject, previous?: Data): Steps {
  for (const child of node.children) {
    const [before, after] = [asObject(previous)[child.member], object[child.member]];
    if (after === undefined || after === before) continue;
    if (child.kind === 'container') yield* fillEntriesSliced(child, asObject(after), before);
    if (child.kind !== 'list') continue;
    const key = (entry: DataObject): string => keyOf(child, entry);
    for (const pair of addedOrChanged<DataObject>(asEntries(before), asEntries(after), key)) {
      yield* fillEntriesSliced(child, pair.after, pair.before);
      withDefaults(child, pair.after);
      yield;
    }
  }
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
  if (node.kind === 'list') {
    return cached(filledLists, node, asEntries<DataObject>(data), fillList);
  }
  return data;
}

/**
 * Copies unchanged entries from the list's last version, since a cache look-up for each is slow.
 */
function fillList(node: ParentNode, entries: Entries): Entries {
  const last = lastLists.get(node)?.deref() ?? emptyList;
  const known = filledLists.get(node)?.get(last) ?? emptyList;
  const { head, tail } = commonEnds(last, entries);
  const changed = entries
    .slice(head, entries.length - tail)
    .map((entry) => withDefaults(node, entry));
  lastLists.set(node, new WeakRef(entries));
  return known.slice(0, head).concat(changed, known.slice(known.length - tail));
}

function cached<T extends object>(
  caches: Map<ParentNode, WeakMap<T, T>>,
  node: ParentNode,
  data: T,
  fill: (node: ParentNode, data: T) => T,
): T {
  let known = caches.get(node);
  if (!known) caches.set(node, (known = new WeakMap()));
  let filled = known.get(data);
  if (!filled) known.set(data, (filled = fill(node, data)));
  return filled;
}
