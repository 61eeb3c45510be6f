import { isDeepStrictEqual } from 'node:util';
import { asEntries, asObject, byKey, isEmpty, reuseEntries } from './common/data.js';
import type { Data, DataObject, Entry } from './common/data.js';
import { isCollection, isNonPresence, isParent } from './common/schema.js';
import type { LeafListNode, ListNode, ParentNode, Schema, SchemaNode } from './common/schema.js';
import { hasAnyMember } from './conditions.js';
import { undefinedIfEmpty, withMembers } from './edit.js';

/** One node in the old and new versions of a source, such as a file, and in the running tree. */
export interface MergeVersions<T = Data | undefined> {
  readonly before: T;
  readonly after: T;
  readonly running: T;
}

/**
 * A three-way merge: applies the difference between two versions of a source to the running tree.
 * The source wins for each node that it added, changed or removed. Every other node keeps its
 * running value, or stays deleted.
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
    const childVersions = {
      before: before[member],
      after: after[member],
      running: running[member],
    };
    updates.set(
      child,
      isCollection(child) ? mergeList(child, childVersions) : mergeNode(child, childVersions),
    );
  }

  // A value in a case that the running tree lacks restores the whole case, since a part may be
  // invalid.
  const restored = [...updates].flatMap(([child, value]) => {
    const members = child.case?.members ?? [];
    return undefinedIfEmpty(child, value) === undefined || hasAnyMember(running, members)
      ? []
      : members;
  });
  for (const child of node.children) {
    if (restored.includes(child.member)) updates.set(child, after[child.member]);
  }
  return withMembers(node, running, updates);
}

/** Merges a container, a leaf or one entry that differs between the source's versions. */
function mergeNode(node: SchemaNode, versions: MergeVersions): Data | undefined {
  const { before, after, running } = versions;
  if (!isParent(node)) return after;
  if (isNonPresence(node)) return mergeObject(node, versions);
  if (after === undefined) return undefined;
  if (running !== undefined) return mergeObject(node, versions);
  // A node deleted from the running tree is restored, whole, only if the source set a value in it.
  return before !== undefined && isEmpty(mergeObject(node, versions)) ? undefined : after;
}

function mergeList(node: ListNode | LeafListNode, versions: MergeVersions): readonly Entry[] {
  const before = byKey(node, versions.before);
  const after = byKey(node, versions.after);
  const merged = byKey(node, versions.running);
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const entryVersions = {
      before: before.get(key),
      after: after.get(key),
      running: merged.get(key),
    };
    if (isDeepStrictEqual(entryVersions.before, entryVersions.after)) continue;
    const entry = mergeNode(node, entryVersions) as Entry | undefined;
    if (entry === undefined) merged.delete(key);
    else merged.set(key, entry);
  }

  const followsOrder =
    node.userOrdered && !isDeepStrictEqual([...before.keys()], [...after.keys()]);
  const order = new Set([...(followsOrder ? after.keys() : []), ...merged.keys()]);
  const entries = [...order].map((key) => merged.get(key)).filter((entry) => entry !== undefined);
  return reuseEntries(asEntries(versions.running), entries);
}
