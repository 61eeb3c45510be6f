import { asEntries, asObject, keyOf, keysOf, type Data, type DataObject } from './common/data.js';
import { alternatives, quote, YangError } from './common/error.js';
import { limits } from './common/limits.js';
import { isCollection, isNonPresence } from './common/schema.js';
import type {
  ContainerNode,
  LeafListNode,
  ListNode,
  ParentNode,
  Path,
  Schema,
  SchemaNode,
} from './common/schema.js';
import { applies, caseInEffect, hasAnyMember, whenHolds } from './conditions.js';
import { defaultOf } from './defaults.js';
import { addedOrChanged } from './diff.js';
import { atOnce, type Steps } from './sliced-work.js';

/**
 * Checks the constraints between nodes (RFC 7950, section 8.1); decoding has checked each value
 * and key. Subtrees that `tree` shares with the valid tree `previous` are skipped.
 */
export function validateSliced(schema: Schema, tree: DataObject, previous?: DataObject): Steps {
  return checkObject(schema.root, tree, previous, []);
}

export function validate(schema: Schema, tree: DataObject, previous?: DataObject): void {
  atOnce(validateSliced(schema, tree, previous));
}

/** Validates a message that is not part of the datastore, such as an operation's input. */
export function validateMessage(node: ContainerNode, message: DataObject): void {
  atOnce(checkObject(node, message, undefined, [{ node }]));
}

function* checkObject(
  node: ParentNode,
  object: DataObject,
  previous: Data | undefined,
  path: Path,
): Steps {
  if (object === previous) return;
  for (const child of node.children) {
    if (object[child.member] !== undefined) checkAllowed(node, object, child, path);
  }
  for (const child of node.children) {
    const data = object[child.member];
    if (data !== undefined) yield* checkMember(child, data, asObject(previous)[child.member], path);
    else if (child.config && applies(node, object, child)) checkAbsent(child, path);
  }
  for (const { name, members, outer } of node.mandatoryChoices ?? []) {
    if (!hasAnyMember(object, members) && caseInEffect(object, outer)) {
      const message = `the choice ${name} needs one of ${alternatives(members)}`;
      throw new YangError('data-missing', message, { path, appTag: 'missing-choice' });
    }
  }
}

function checkAllowed(
  parent: ParentNode,
  object: DataObject,
  node: SchemaNode,
  parentPath: Path,
): void {
  const conflicting = node.case?.excluded.find((member) => object[member] !== undefined);
  if (conflicting) {
    const message = `${node.name} and ${conflicting} exclude each other; keep one of them`;
    throw new YangError('bad-element', message, { path: [...parentPath, { node }] });
  }
  if (!whenHolds(parent, object, node)) {
    const message = `${node.name} is allowed only when ${node.when?.text}`;
    throw new YangError('unknown-element', message, { path: [...parentPath, { node }] });
  }
}

function checkAbsent(node: SchemaNode, parentPath: Path): void {
  if (node.mandatory) {
    const path = [...parentPath, { node }];
    throw new YangError('missing-element', `${node.name} is mandatory, and is missing`, { path });
  }
  if (isCollection(node)) checkLength(node, 0, parentPath);
  if (isNonPresence(node)) atOnce(checkMember(node, {}, undefined, parentPath));
}

function* checkMember(
  node: SchemaNode,
  data: Data,
  previous: Data | undefined,
  parentPath: Path,
): Steps {
  if (data === previous) return;
  if (node.kind === 'container') {
    yield* checkObject(node, asObject(data), previous, [...parentPath, { node }]);
  }
  if (isCollection(node)) checkLength(node, asEntries(data).length, parentPath);
  if (node.kind === 'list') {
    yield* checkList(node, asEntries(data), asEntries(previous), parentPath);
  }
}

function checkLength(node: ListNode | LeafListNode, length: number, parentPath: Path): void {
  const { minElements = 0, maxElements = limits.listEntries } = node;
  if (minElements <= length && length <= maxElements) return;
  const [bound, appTag] =
    length < minElements
      ? [`needs at least ${minElements}`, 'too-few-elements']
      : [`may have at most ${maxElements}`, 'too-many-elements'];
  const message = `${node.name} has ${length} entries, and ${bound}`;
  throw new YangError('operation-failed', message, { path: [...parentPath, { node }], appTag });
}

function* checkList(
  node: ListNode,
  entries: readonly DataObject[],
  previous: readonly DataObject[],
  parentPath: Path,
): Steps {
  const pathTo = (entry: DataObject): Path => [...parentPath, { node, keys: keysOf(node, entry) }];
  for (const { before, after } of addedOrChanged(previous, entries, (entry) =>
    keyOf(node, entry),
  )) {
    yield* checkObject(node, after, before, pathTo(after));
    yield;
  }

  for (const members of node.unique ?? []) {
    const leaves = node.children.filter((child) => members.includes(child.member));
    const seen = new Map<string, DataObject>();
    for (const entry of entries) {
      const values = leaves.map((leaf) => entry[leaf.member] ?? defaultOf(node, entry, leaf));
      if (values.includes(undefined)) continue;
      const duplicate = seen.get(JSON.stringify(values));
      if (duplicate) {
        const message = `${members.join(' with ')} must be unique, and ${node.name} ${quote(keyOf(node, duplicate))} has the same`;
        throw new YangError('operation-failed', message, {
          path: pathTo(entry),
          appTag: 'data-not-unique',
        });
      }
      seen.set(JSON.stringify(values), entry);
    }
  }
}
