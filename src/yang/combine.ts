import { hasAny, whenHolds } from './conditions.js';
import { asEntries, asObject, byKey, isEmpty, keyOf, reuseEntries } from './data.js';
import type { Data, DataObject, Entry } from './data.js';
import { isCollection, isNonPresence, isParent } from './schema.js';
import type { LeafListNode, ListNode, ParentNode, SchemaNode } from './schema.js';

/** New values for some children of an object; undefined removes one. */
export type Updates = ReadonlyMap<SchemaNode, Data | undefined>;

/** Drops a value that says nothing: an empty list or an empty non-presence container. */
export function pruned(node: SchemaNode, data: Data | undefined): Data | undefined {
  if (isCollection(node) && asEntries(data).length === 0) return undefined;
  return isNonPresence(node) && isEmpty(asObject(data)) ? undefined : data;
}

/**
 * An object with some members changed. Of the others, those go that the change leaves no room for:
 * a choice's other cases (RFC 7950, section 7.9) and nodes whose `when` became false (section 8.2).
 */
export function withMembers(node: ParentNode, object: DataObject, updates: Updates): DataObject {
  const next = new Map(Object.entries(object));
  const rivals = new Set<string>();
  for (const [child, data] of updates) {
    const value = pruned(child, data);
    next.set(child.member, value);
    if (value !== undefined) child.case?.rivals.forEach((member) => rivals.add(member));
  }
  if ([...next].every(([member, value]) => value === object[member])) return object;

  const draft = Object.fromEntries(next);
  const isDisplaced = (child: SchemaNode): boolean =>
    !updates.has(child) && (rivals.has(child.member) || !whenHolds(node, draft, child));
  const kept = node.children.filter(
    (child) => draft[child.member] !== undefined && !isDisplaced(child),
  );
  return Object.fromEntries(kept.map(({ member }) => [member, draft[member]]));
}

/** Adds what is given to a container, a leaf or one entry, and keeps the rest. */
export function merge(node: SchemaNode, before: Data | undefined, given: Data): Data {
  if (!isParent(node) || before === undefined) return given;
  const [old, fresh] = [asObject(before), asObject(given)];
  const updates = new Map<SchemaNode, Data>();
  for (const child of node.children) {
    const value = fresh[child.member];
    if (value === undefined) continue;
    const current = old[child.member];
    updates.set(
      child,
      isCollection(child) ? mergeEntries(child, current, value) : merge(child, current, value),
    );
  }
  return withMembers(node, old, updates);
}

export function mergeEntries(
  node: ListNode | LeafListNode,
  before: Data | undefined,
  given: Data,
): Data {
  const unmatched = byKey(node, given);
  const merged = asEntries(before).map((entry) => {
    const key = keyOf(node, entry);
    const update = unmatched.get(key);
    if (update === undefined) return entry;
    unmatched.delete(key);
    return merge(node, entry, update) as Entry;
  });
  return reuseEntries(asEntries(before), merged.concat([...unmatched.values()]));
}

/**
 * Keeps only what is given, reusing the old objects where they are equal. A secret that is left
 * out stays, since a client that reads, changes and writes back has never seen it.
 */
export function replace(node: SchemaNode, before: Data | undefined, given: Data): Data {
  if (!isParent(node) || before === undefined) return given;
  const [old, fresh] = [asObject(before), asObject(given)];
  const updates = new Map<SchemaNode, Data | undefined>();
  for (const child of node.children) {
    if (old[child.member] === undefined && fresh[child.member] === undefined) continue;
    updates.set(child, replaceMember(child, old, fresh));
  }
  return withMembers(node, old, updates);
}

function replaceMember(node: SchemaNode, old: DataObject, fresh: DataObject): Data | undefined {
  const [before, given] = [old[node.member], fresh[node.member]];
  if (given === undefined) {
    return node.secret && !hasAny(fresh, node.case?.rivals ?? []) ? before : undefined;
  }
  return isCollection(node) ? replaceEntries(node, before, given) : replace(node, before, given);
}

export function replaceEntries(
  node: ListNode | LeafListNode,
  before: Data | undefined,
  given: Data,
): Data {
  const old = byKey(node, before);
  const entries = asEntries(given).map(
    (entry) => replace(node, old.get(keyOf(node, entry)), entry) as Entry,
  );
  return reuseEntries(asEntries(before), entries);
}
