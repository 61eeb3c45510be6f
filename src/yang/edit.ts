// Edits to the immutable data tree. Each shares every subtree that it does not change.
import {
  asEntries,
  asObject,
  byKey,
  getAt,
  indexOfEntry,
  isEmpty,
  keyOf,
  reuseEntries,
} from './common/data.js';
import type { Data, DataObject, Entry } from './common/data.js';
import { YangError } from './common/error.js';
import { isCollection, isNonPresence, isParent } from './common/schema.js';
import type {
  LeafListNode,
  ListNode,
  ParentNode,
  Path,
  Scalar,
  Schema,
  SchemaNode,
} from './common/schema.js';
import { hasAnyMember, whenHolds } from './conditions.js';
import { formatPath, nodeAt } from './path.js';

/** Where an entry goes in a user-ordered list. `point` is the path of another entry. */
export type Position =
  | { readonly where: 'first' | 'last' }
  | { readonly where: 'before' | 'after'; readonly point: Path };

/** The operations of RFC 8072, section 2.5. The RFC's `insert` is `create` with a position. */
export type Edit = { readonly path: Path; readonly position?: Position } & (
  | { readonly operation: 'create' | 'replace' | 'merge'; readonly value: Data }
  | { readonly operation: 'delete' | 'remove' | 'move' }
);

/** A new, unvalidated tree with the edit made, or `tree` itself if the edit changes nothing. */
export function applyEdit(schema: Schema, tree: DataObject, edit: Edit): DataObject {
  const { operation, path } = edit;
  checkTarget(schema, edit);
  const current = getAt(tree, path);
  if (current !== undefined && operation === 'create') {
    throw new YangError('data-exists', `${nodeAt(schema, path).name} already exists`, { path });
  }
  if (current === undefined && (operation === 'delete' || operation === 'move')) {
    throw new YangError('data-missing', `${nodeAt(schema, path).name} does not exist`, { path });
  }
  const next = editedValue(nodeAt(schema, path), current, edit);
  if (next === current && !edit.position) return tree;
  return path.length === 0 ? asObject(next) : setAt(schema.root, tree, edit, 0, next);
}

function checkTarget(schema: Schema, edit: Edit): void {
  const { path } = edit;
  const node = nodeAt(schema, path);
  const refuse = (message: string): YangError => new YangError('invalid-value', message, { path });
  if (!node.config) throw refuse(`${node.name} is state, which cannot be edited`);
  if (edit.position && !(isCollection(node) && node.userOrdered && path.at(-1)?.keys)) {
    throw refuse(`${node.name} is not an entry of a list that is ordered by the user`);
  }
  const { node: parent, keys } = path.at(-2) ?? {};
  const key = parent?.kind === 'list' ? keys?.[parent.keys.indexOf(node.member)] : undefined;
  if (key !== undefined && !('value' in edit && edit.value === key)) {
    throw refuse(`${node.name} is the entry's key; delete the entry and create another`);
  }
}

function editedValue(node: SchemaNode, current: Data | undefined, edit: Edit): Data | undefined {
  if (!('value' in edit)) return edit.operation === 'move' ? current : undefined;
  if (isCollection(node) && !edit.path.at(-1)?.keys) {
    return (edit.operation === 'merge' ? mergeEntries : replaceEntries)(node, current, edit.value);
  }
  return (edit.operation === 'merge' ? mergeValue : replaceValue)(node, current, edit.value);
}

/** Copies the objects from `object` down to the edit's target, creating missing ancestors. */
function setAt(
  parent: ParentNode,
  object: DataObject,
  edit: Edit,
  depth: number,
  value: Data | undefined,
): DataObject {
  const step = edit.path[depth];
  if (!step) return object;
  const { node, keys } = step;
  const isTarget = depth === edit.path.length - 1;
  const below = (inner: Data | undefined): Data | undefined =>
    !isTarget && isParent(node) ? setAt(node, asObject(inner), edit, depth + 1, value) : value;

  let member = object[node.member];
  if (keys && isCollection(node)) {
    const entries = asEntries(member);
    const index = indexOfEntry(node, entries, keys);
    const entry = below(entries[index] ?? newEntry(node, keys)) as Entry | undefined;
    member = withEntry(node, entries, index, entry, isTarget ? edit : undefined);
  } else {
    member = below(member);
  }
  return withMembers(parent, object, new Map([[node, member]]));
}

function newEntry(node: ListNode | LeafListNode, keys: readonly Scalar[]): DataObject {
  return node.kind === 'list' ? Object.fromEntries(node.keys.map((key, i) => [key, keys[i]])) : {};
}

function withEntry(
  node: ListNode | LeafListNode,
  entries: readonly Entry[],
  index: number,
  entry: Entry | undefined,
  edit: Edit | undefined,
): readonly Entry[] {
  if (entry === undefined) return entries.toSpliced(index, 1);
  if (!edit?.position) return index < 0 ? entries.concat([entry]) : entries.with(index, entry);
  const others = index < 0 ? entries : entries.toSpliced(index, 1);
  const place = insertionIndex(node, others, edit.position, edit.path);
  return reuseEntries(entries, others.toSpliced(place, 0, entry));
}

function insertionIndex(
  node: ListNode | LeafListNode,
  others: readonly Entry[],
  position: Position,
  path: Path,
): number {
  if (!('point' in position)) return position.where === 'first' ? 0 : others.length;
  const { point, where } = position;
  const isSameList =
    point.at(-1)?.node === node && formatPath(point.slice(0, -1)) === formatPath(path.slice(0, -1));
  const index = isSameList ? indexOfEntry(node, others, point.at(-1)?.keys ?? []) : -1;
  if (index < 0) {
    const message = `the point ${formatPath(point)} is not another entry of this list`;
    throw new YangError('bad-attribute', message, { path, appTag: 'missing-instance' });
  }
  return where === 'before' ? index : index + 1;
}

/** New values for some children of an object; undefined removes the child. */
type MemberUpdates = ReadonlyMap<SchemaNode, Data | undefined>;

/** An empty list or an empty non-presence container means the same as an absent node. */
export function undefinedIfEmpty(node: SchemaNode, data: Data | undefined): Data | undefined {
  if (isCollection(node) && asEntries(data).length === 0) return undefined;
  return isNonPresence(node) && isEmpty(asObject(data)) ? undefined : data;
}

/**
 * An object with some members changed. Members that the change rules out are removed:
 * a choice's other cases (RFC 7950, section 7.9) and nodes whose `when` became false (section 8.2).
 */
export function withMembers(
  node: ParentNode,
  object: DataObject,
  updates: MemberUpdates,
): DataObject {
  const next = new Map(Object.entries(object));
  const excluded = new Set<string>();
  for (const [child, data] of updates) {
    const value = undefinedIfEmpty(child, data);
    next.set(child.member, value);
    if (value !== undefined) child.case?.excluded.forEach((member) => excluded.add(member));
  }
  if ([...next].every(([member, value]) => value === object[member])) return object;

  const draft = Object.fromEntries(next);
  const isRuledOut = (child: SchemaNode): boolean =>
    !updates.has(child) && (excluded.has(child.member) || !whenHolds(node, draft, child));
  const kept = node.children.filter(
    (child) => draft[child.member] !== undefined && !isRuledOut(child),
  );
  return Object.fromEntries(kept.map(({ member }) => [member, draft[member]]));
}

/** Merges `given` into a container, a leaf or one entry, and keeps the other members. */
function mergeValue(node: SchemaNode, before: Data | undefined, given: Data): Data {
  if (!isParent(node) || before === undefined) return given;
  const [old, incoming] = [asObject(before), asObject(given)];
  const updates = new Map<SchemaNode, Data>();
  for (const child of node.children) {
    const value = incoming[child.member];
    if (value === undefined) continue;
    const current = old[child.member];
    updates.set(
      child,
      isCollection(child) ? mergeEntries(child, current, value) : mergeValue(child, current, value),
    );
  }
  return withMembers(node, old, updates);
}

function mergeEntries(node: ListNode | LeafListNode, before: Data | undefined, given: Data): Data {
  const unmatched = byKey(node, given);
  const merged = asEntries(before).map((entry) => {
    const key = keyOf(node, entry);
    const update = unmatched.get(key);
    if (update === undefined) return entry;
    unmatched.delete(key);
    return mergeValue(node, entry, update) as Entry;
  });
  return reuseEntries(asEntries(before), merged.concat([...unmatched.values()]));
}

/**
 * Replaces `before` with `given`, reusing the old objects where they are equal. A secret that
 * `given` omits is kept, since a client that reads, changes and writes back never sees secrets.
 */
function replaceValue(node: SchemaNode, before: Data | undefined, given: Data): Data {
  if (!isParent(node) || before === undefined) return given;
  const [old, incoming] = [asObject(before), asObject(given)];
  const updates = new Map<SchemaNode, Data | undefined>();
  for (const child of node.children) {
    if (old[child.member] === undefined && incoming[child.member] === undefined) continue;
    updates.set(child, replaceMember(child, old, incoming));
  }
  return withMembers(node, old, updates);
}

function replaceMember(node: SchemaNode, old: DataObject, incoming: DataObject): Data | undefined {
  const [before, given] = [old[node.member], incoming[node.member]];
  if (given === undefined) {
    return node.secret && !hasAnyMember(incoming, node.case?.excluded ?? []) ? before : undefined;
  }
  return isCollection(node)
    ? replaceEntries(node, before, given)
    : replaceValue(node, before, given);
}

function replaceEntries(
  node: ListNode | LeafListNode,
  before: Data | undefined,
  given: Data,
): Data {
  const old = byKey(node, before);
  const entries = asEntries(given).map(
    (entry) => replaceValue(node, old.get(keyOf(node, entry)), entry) as Entry,
  );
  return reuseEntries(asEntries(before), entries);
}
