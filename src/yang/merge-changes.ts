import { isDeepStrictEqual } from 'node:util';
import { asEntries, asObject, byKey, isEmpty, reuseEntries } from './common/data.js';
import type { Data, DataObject, Entry } from './common/data.js';
import { isCollection, isNonPresence, isParent } from './common/schema.js';
import type { LeafListNode, ListNode, ParentNode, Schema, SchemaNode } from './common/schema.js';
import { hasAny } from './conditions.js';
import { undefinedIfEmpty, withMembers } from './edit.js';

/** One node in two versions of a source, and in a tree that others have edited meanwhile. */
export interface MergeVersions<T = Data | undefined> {
  readonly before: T;
  readonly after: T;
  readonly running: T;
}

/**
 * Applies the difference between two versions of a source to the running tree. A node that the
 * source added, changed or removed follows it; every other node stays as it runs, or stays deleted.
 */
export function mergeChanges(schema: Schema, versions: MergeVersions<DataObject>): DataObject {
  return mergeObject(schema.root, versions);
}

function mergeObject(node: ParentNode, versions: MergeVersions): DataObject {
  const before = asObject(versions.before);
  const after = asObject(versions.after);
  const running = asObject(versions.running);
  const updates = new Map<SchemaNode, Data | undefined>();
  for (const child of node.children) {
    const { member } = child;
    if (isDeepStrictEqual(before[member], after[member])) continue;
    const ofChild = { before: before[member], after: after[member], running: running[member] };
    updates.set(child, isCollection(child) ? mergeList(child, ofChild) : mergeNode(child, ofChild));
  }

  // A value in a case that is not running brings back all of the case, as half may not be valid.
  const revived = [...updates].flatMap(([child, value]) => {
    const members = child.case?.members ?? [];
    return undefinedIfEmpty(child, value) === undefined || hasAny(running, members) ? [] : members;
  });
  for (const child of node.children) {
    if (revived.includes(child.member)) updates.set(child, after[child.member]);
  }
  return withMembers(node, running, updates);
}

/** A container, a leaf or one entry that differs between the source's versions. */
function mergeNode(node: SchemaNode, versions: MergeVersions): Data | undefined {
  const { before, after, running } = versions;
  if (!isParent(node)) return after;
  if (isNonPresence(node)) return mergeObject(node, versions);
  if (after === undefined) return undefined;
  if (running !== undefined) return mergeObject(node, versions);
  // What was deleted comes back, and whole, only to hold a value that the source added or changed.
  return before !== undefined && isEmpty(mergeObject(node, versions)) ? undefined : after;
}

function mergeList(node: ListNode | LeafListNode, versions: MergeVersions): readonly Entry[] {
  const before = byKey(node, versions.before);
  const after = byKey(node, versions.after);
  const merged = byKey(node, versions.running);
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const ofEntry = { before: before.get(key), after: after.get(key), running: merged.get(key) };
    if (isDeepStrictEqual(ofEntry.before, ofEntry.after)) continue;
    const entry = mergeNode(node, ofEntry) as Entry | undefined;
    if (entry === undefined) merged.delete(key);
    else merged.set(key, entry);
  }

  const followsOrder =
    node.userOrdered && !isDeepStrictEqual([...before.keys()], [...after.keys()]);
  const order = new Set([...(followsOrder ? after.keys() : []), ...merged.keys()]);
  const entries = [...order].map((key) => merged.get(key)).filter((entry) => entry !== undefined);
  return reuseEntries(asEntries(versions.running), entries);
}
