import {
  asObject,
  defaultOf,
  getAt,
  isCollection,
  isNonPresence,
  isParent,
  nodeAt,
  parsePath,
} from '../../yang/index.js';
import type { DataObject, Path, Position, Schema } from '../../yang/index.js';
import { doesNotExist, badRequest } from '../common/errors.js';
import { parseChoice } from '../common/uri.js';

/** Whether the path names a list or leaf-list without a key. */
export function isWholeList(path: Path): boolean {
  const step = path.at(-1);
  return step !== undefined && isCollection(step.node) && !step.keys;
}

export function requireOneInstance(path: Path): void {
  if (isWholeList(path)) throw badRequest('name one entry of the list, as in list=KEY', path);
}

/** Whether the node exists for an edit: it is configured, or implied by a parent that exists. */
export function isPresent(schema: Schema, tree: DataObject, path: Path): boolean {
  if (getAt(tree, path) !== undefined) return true;
  const above = path.slice(0, -1);
  const [parent, node] = [nodeAt(schema, above), nodeAt(schema, path)];
  const hasDefault =
    node.kind === 'leaf' &&
    isParent(parent) &&
    defaultOf(parent, asObject(getAt(tree, above)), node) !== undefined;
  return (isNonPresence(node) || isWholeList(path) || hasDefault) && isPresent(schema, tree, above);
}

/**
 * Refuses a path through a missing list entry, so that a mistyped key does not create the entry.
 */
export function requireEntriesAbove(tree: DataObject, path: Path): void {
  const entry = path.slice(0, path.slice(0, -1).findLastIndex(({ keys }) => keys) + 1);
  if (getAt(tree, entry) === undefined) throw doesNotExist(entry);
}

/**
 * `insert` and `point` (RFC 8040, sections 4.8.5 and 4.8.6). A YANG Patch's point starts at `base`.
 */
export function parsePosition(
  schema: Schema,
  { insert, point }: { insert?: string; point?: string },
  base: Path = [],
): Position | undefined {
  const where = parseChoice('insert', insert, ['first', 'last', 'before', 'after']);
  if (where === 'before' || where === 'after') {
    if (point === undefined) throw badRequest(`inserting ${where} an entry needs a point`);
    return { where, point: parsePath(schema, point, base) };
  }
  if (point !== undefined) throw badRequest('a point goes only with before or after');
  return where && { where };
}
