import type { LeafListNode, LeafValue, ListNode, Path, Scalar } from './schema.js';

/**
 * Instance data is immutable RFC 7951 JSON in canonical form, with no empty list and no empty
 * non-presence container. Edits share the subtrees that they do not change, so `===` means
 * unchanged.
 */
export type Data = LeafValue | DataObject | readonly Entry[];
/** An entry of a list or of a leaf-list. */
export type Entry = DataObject | Scalar;
export interface DataObject {
  readonly [member: string]: Data | undefined;
}

export const emptyObject: DataObject = Object.freeze({});
export const emptyList: readonly never[] = Object.freeze([]);

// Casts: the schema determines the kind of a node's value, which TypeScript cannot infer.
export const asObject = (data: Data | undefined): DataObject => (data ?? emptyObject) as DataObject;
export const asEntries = <T extends Entry = Entry>(data: Data | undefined): readonly T[] =>
  (data ?? emptyList) as readonly T[];

export const isEmpty = (object: DataObject): boolean => Object.keys(object).length === 0;

/** A leaf's value as XML and XPath see it. */
export const textOf = (data: Data | undefined): string =>
  typeof data === 'object' ? '' : String(data);

/** The key values of a list entry, or the value of a leaf-list entry. */
export function keysOf(node: ListNode | LeafListNode, entry: Entry): Scalar[] {
  if (node.kind === 'leaf-list') return [entry as Scalar];
  return node.keys.map((key) => asObject(entry)[key] as Scalar);
}

/** An entry's keys as one string, which is unique within the list. */
export function keyOf(node: ListNode | LeafListNode, entry: Entry): string {
  if (node.kind === 'leaf-list') return textOf(entry);
  const key = node.keys.length === 1 ? node.keys[0] : undefined;
  return key ? textOf(asObject(entry)[key]) : JSON.stringify(keysOf(node, entry));
}

export function byKey(node: ListNode | LeafListNode, data: Data | undefined): Map<string, Entry> {
  return new Map(asEntries(data).map((entry) => [keyOf(node, entry), entry]));
}

export function indexOfEntry(
  node: ListNode | LeafListNode,
  entries: readonly Entry[],
  keys: readonly Scalar[],
): number {
  if (node.kind === 'leaf-list') return entries.findIndex((entry) => entry === keys[0]);
  const [firstKey = ''] = node.keys;
  return asEntries<DataObject>(entries).findIndex(
    (entry) => entry[firstKey] === keys[0] && node.keys.every((key, i) => entry[key] === keys[i]),
  );
}

/** The data at a path: one entry where the last step has keys, else the whole member. */
export function getAt(tree: DataObject, path: Path): Data | undefined {
  let data: Data | undefined = tree;
  for (const { node, keys } of path) {
    data = asObject(data)[node.member];
    if (keys && (node.kind === 'list' || node.kind === 'leaf-list')) {
      const entries: readonly Entry[] = asEntries(data);
      data = entries[indexOfEntry(node, entries, keys)];
    }
  }
  return data;
}

/** Returns `before` if `after` has the same entries, so that `===` still means unchanged. */
export function reuseEntries(before: readonly Entry[], after: readonly Entry[]): readonly Entry[] {
  const same = before.length === after.length && before.every((entry, i) => entry === after[i]);
  return same ? before : after;
}
