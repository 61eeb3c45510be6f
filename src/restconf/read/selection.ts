import { isParent, quote } from '../../yang/index.js';
import type { ParentNode, SchemaNode, View, ViewObject } from '../../yang/index.js';
import { badRequest } from '../errors.js';
import { type Fields, parseFields } from './fields.js';

/** How much of one node is wanted, by the `fields` and `depth` parameters. */
export interface Selection {
  readonly fields?: Fields;
  /** The levels to show, this node's included. */
  readonly depth: number;
}

export const everything: Selection = { depth: Infinity };

export function parseSelection(
  node: SchemaNode,
  { fields, depth = 'unbounded' }: { fields?: string; depth?: string },
): Selection {
  if (depth !== 'unbounded' && !(/^[1-9]\d{0,4}$/.test(depth) && Number(depth) <= 65535)) {
    throw badRequest(`depth must be 1 to 65535 or unbounded, not ${quote(depth)}`);
  }
  return {
    fields: fields === undefined ? undefined : parseFields(node, fields),
    depth: depth === 'unbounded' ? Infinity : Number(depth),
  };
}

/** What is wanted of a child, if anything. Named fields use up no depth (RFC 8040, section 4.8.2). */
export function below(selection: Selection, child: SchemaNode): Selection | undefined {
  const { fields, depth } = selection;
  if (fields) return fields.has(child) ? { fields: fields.get(child), depth } : undefined;
  if (depth === Infinity) return selection;
  return depth > 1 ? { depth: depth - 1 } : undefined;
}

/** The wanted part of a value that is already whole, such as state. */
export function select(node: SchemaNode, value: View, selection: Selection): View {
  if (!isParent(node) || (!selection.fields && selection.depth === Infinity)) return value;
  if (node.kind === 'container') return selectMembers(node, value as ViewObject, selection);
  return mapLazily(value as Iterable<ViewObject>, (entry) => selectMembers(node, entry, selection));
}

function selectMembers(node: ParentNode, object: ViewObject, selection: Selection): ViewObject {
  const view = keyMembers(node, object);
  for (const child of node.children) {
    const wanted = below(selection, child);
    const value = wanted && object[child.member];
    if (wanted && value !== undefined) view[child.member] = select(child, value, wanted);
  }
  return view;
}

/** An entry always keeps its keys, without which it would be neither valid nor of use. */
export function keyMembers(node: ParentNode, object: ViewObject): Record<string, View | undefined> {
  const keys = node.kind === 'list' ? node.keys : [];
  return Object.fromEntries(keys.map((key) => [key, object[key]]));
}

/** Leaves out the items for which `convert` gives nothing. */
export function* mapLazily<T>(
  items: Iterable<T>,
  convert: (item: T) => View | undefined,
): Generator<View> {
  for (const item of items) {
    const converted = convert(item);
    if (converted !== undefined) yield converted;
  }
}

/** The same items, still lazy but for the first, or undefined if there are none. */
export function unlessEmpty(items: Iterable<View>): Iterable<View> | undefined {
  const iterator: Iterator<View, unknown> = items[Symbol.iterator]();
  const first = iterator.next();
  if (first.done) return undefined;
  return (function* () {
    yield first.value;
    yield* { [Symbol.iterator]: () => iterator };
  })();
}
