import { keysOf, type Data, type DataObject } from './data.js';
import { Decoder, isDefaultTag, refusal } from './decoder.js';
import { quote } from './error.js';
import type { Element } from './parse/element.js';
import { documentOf } from './parse/object.js';
import { nodeAt } from './path.js';
import { findChild, isCollection, isParent, qualifiedName } from './schema.js';
import type { ContainerNode, ParentNode, Path, Schema, SchemaNode } from './schema.js';
import { atOnce, type Steps } from './steps.js';

const netconfNamespace = 'urn:ietf:params:xml:ns:netconf:base:1.0';

export interface DecodeOptions {
  /** Read values as people write them: `0.1` for "0.1", `True`, stray spaces, one item for a list. */
  readonly lenient?: boolean;
}

/** A whole configuration, bare or inside RESTCONF's `data` or NETCONF's `config` or `data`. */
export function decodingTree(
  schema: Schema,
  document: Element,
  { lenient }: DecodeOptions = {},
): Steps<DataObject> {
  const decoder = new Decoder(schema, lenient);
  const top = unwrap(schema, document);
  // NETCONF's `data` is a reply, in which state belongs. RFC 8913 prints its examples so.
  const isReply = top.qualifier === netconfNamespace && top.name === 'data';
  return decoder.object(schema.root, isReply ? withoutState(decoder, schema.root, top) : top, []);
}

export function decodeTree(schema: Schema, document: Element, options?: DecodeOptions): DataObject {
  return atOnce(decodingTree(schema, document, options));
}

function withoutState(decoder: Decoder, parent: ParentNode, element: Element): Element {
  const children = element.children.flatMap((child) => {
    const node = findChild(parent, child.name, decoder.moduleOf(child));
    if (node && !node.config) return [];
    return node && isParent(node) ? withoutState(decoder, node, child) : child;
  });
  return { ...element, children };
}

export function unwrap(schema: Schema, document: Element): Element {
  const [only, second] = document.children;
  if (!only || second || only.inArray || !['data', 'config'].includes(only.name)) return document;
  const module = new Decoder(schema).moduleOf(only) ?? schema.root.module;
  return module === schema.root.module || only.qualifier === netconfNamespace ? only : document;
}

/** A whole configuration that was built in code or read back from storage. */
export function decodeObject(schema: Schema, object: object, options?: DecodeOptions): DataObject {
  return decodeTree(schema, documentOf(object), options);
}

/** A document that holds the node at `path`: the body of PUT or PATCH, or a YANG Patch value. */
export function* decodingTarget(schema: Schema, document: Element, path: Path): Steps<Data> {
  const target = path.at(-1);
  if (!target) return yield* decodingTree(schema, document);
  const { node, keys } = target;
  const decoder = new Decoder(schema);
  const elements = elementsOf(decoder, node, document, path);
  if (!isCollection(node) || !keys) return yield* decoder.member(node, elements, path);

  const entry = yield* decoder.entry(node, oneEntry(elements, path), path, keys);
  const given = keysOf(node, entry);
  if (given.some((key, i) => key !== keys[i])) {
    const message = `the body names ${node.name} ${quote(given.join())}, but the path names ${quote(keys.join())}`;
    throw refusal('invalid-value', message, path, elements[0]);
  }
  return entry;
}

/** A document that holds one new child of the node at `parentPath`: the body of POST. */
export function* decodingChild(
  schema: Schema,
  document: Element,
  parentPath: Path,
): Steps<{ path: Path; value: Data }> {
  const parent = nodeAt(schema, parentPath);
  const [first] = document.children;
  if (!isParent(parent) || (parent.kind === 'list' && !parentPath.at(-1)?.keys)) {
    const message = `nothing can be created inside ${parent.name}; send the request to its parent`;
    throw refusal('invalid-value', message, parentPath, document);
  }
  if (!first) {
    throw refusal('missing-element', 'the body holds nothing to create', parentPath, document);
  }

  const decoder = new Decoder(schema);
  const node = decoder.childFor(parent, first, parentPath);
  const path = [...parentPath, { node }];
  const elements = elementsOf(decoder, node, document, path);
  if (!isCollection(node)) return { path, value: yield* decoder.member(node, elements, path) };
  const value = yield* decoder.entry(node, oneEntry(elements, path), path);
  return { path: [...parentPath, { node, keys: keysOf(node, value) }], value };
}

/**
 * A document that holds something outside the datastore, such as an operation's input. The value
 * of an anydata node in it is an `Element`, for `decodingTarget`.
 */
export function decodeMessage(schema: Schema, document: Element, node: ContainerNode): DataObject {
  const decoder = new Decoder(schema);
  const path = [{ node }];
  return atOnce(
    decoder.member(node, elementsOf(decoder, node, document, path), path),
  ) as DataObject;
}

/** The document's top-level elements, all of which must be `node`. */
function elementsOf(
  decoder: Decoder,
  node: SchemaNode,
  document: Element,
  path: Path,
): [Element, ...Element[]] {
  const expected = `the body must hold "${qualifiedName(node)}"`;
  const [first, ...rest] = document.children.filter((child) => !isDefaultTag(child));
  if (!first) throw refusal('missing-element', expected, path, document);
  for (const element of [first, ...rest]) {
    const module = decoder.moduleOf(element);
    if (element.name !== node.name || (module ?? node.module) !== node.module) {
      const found = quote(module ? `${module}:${element.name}` : element.name);
      throw refusal('unknown-element', `${expected} alone, not ${found}`, path, element);
    }
  }
  return [first, ...rest];
}

function oneEntry([element, second]: [Element, ...Element[]], path: Path): Element {
  if (!second && element.form !== 'nothing') return element;
  const message = `the body must hold one ${element.name}; to set several, PATCH their parent`;
  throw refusal('invalid-value', message, path, second ?? element);
}
