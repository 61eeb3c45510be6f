import { isParent } from '../yang/index.js';
import type { ParentNode, SchemaNode, View, ViewObject } from '../yang/index.js';

/**
 * The selected children, each with its own selected children, or undefined for its whole subtree.
 */
export type SelectedFields = ReadonlyMap<SchemaNode, SelectedFields | undefined>;

/** How much of a node's subtree a read asks for. */
export interface Selection {
  readonly fields?: SelectedFields;
  /** The levels to show, this node's included. */
  readonly depth: number;
}

export const wholeSubtree: Selection = { depth: Infinity };

/**
 * Undefined if the child is not selected. Named fields use up no depth (RFC 8040, section 4.8.2).
 */
export function childSelection(selection: Selection, child: SchemaNode): Selection | undefined {
  const { fields, depth } = selection;
  if (fields) return fields.has(child) ? { fields: fields.get(child), depth } : undefined;
  if (depth === Infinity) return selection;
  return depth > 1 ? { depth: depth - 1 } : undefined;
}

/** The selected part of a value that is already complete, such as state. */
export function applySelection(node: SchemaNode, value: View, selection: Selection): View {
  if (!isParent(node) || (!selection.fields && selection.depth === Infinity)) return value;
  if (node.kind === 'container') return selectMembers(node, value as ViewObject, selection);
  return mapLazily(value as Iterable<ViewObject>, (entry) => selectMembers(node, entry, selection));
}

function selectMembers(node: ParentNode, object: ViewObject, selection: Selection): ViewObject {
  const view = keyMembers(node, object);
  for (const child of node.children) {
    const wanted = childSelection(selection, child);
    const value = wanted && object[child.member];
    if (wanted && value !== undefined) view[child.member] = applySelection(child, value, wanted);
  }
  return view;
}

/** The keys of a list entry. Every selection keeps them, since an entry without keys is invalid. */
export function keyMembers(node: ParentNode, object: ViewObject): Record<string, View | undefined> {
  const keys = node.kind === 'list' ? node.keys : [];
  return Object.fromEntries(keys.map((key) => [key, object[key]]));
}

/** Converts each item when it is reached, and leaves out those that convert to undefined. */
export function* mapLazily<T>(
  items: Iterable<T>,
  convert: (item: T) => View | undefined,
): Generator<View> {
  for (const item of items) {
    const converted = convert(item);
    if (converted !== undefined) yield converted;
  }
}

/** Undefined if there are no items. Only the first item is evaluated to find out. */
export function unlessEmpty(items: Iterable<View>): Iterable<View> | undefined {
  const iterator: Iterator<View, unknown> = items[Symbol.iterator]();
  const first = iterator.next();
  if (first.done) return undefined;
  return (function* () {
    yield first.value;
    yield* { [Symbol.iterator]: () => iterator };
  })();
}
