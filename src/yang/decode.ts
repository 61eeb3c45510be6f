// Turns a parsed document into canonical data, by the schema.
import { keyOf, keysOf, type Data, type DataObject, type Entry } from './common/data.js';
import { quote, YangError, type ErrorTag } from './common/error.js';
import { limits } from './common/limits.js';
import { findChild, isCollection, isParent, qualifiedName } from './common/schema.js';
import type {
  ContainerNode,
  LeafListNode,
  LeafNode,
  ListNode,
  ParentNode,
  Path,
  Scalar,
  Schema,
  SchemaNode,
} from './common/schema.js';
import { undefinedIfEmpty } from './edit.js';
import type { Element } from './parse/document-builder.js';
import { documentOf } from './parse/object.js';
import { nodeAt } from './path.js';
import { atOnce, type Steps } from './sliced-work.js';
import { unknownChild } from './suggestions.js';
import { describeType, readValue } from './values.js';

const netconfNamespace = 'urn:ietf:params:xml:ns:netconf:base:1.0';

export interface DecodeOptions {
  /** Accept hand-written values: `0.1` for "0.1", `True`, stray spaces, one item for a list. */
  readonly lenient?: boolean;
}

/**
 * Decodes a whole configuration, bare or inside RESTCONF's `data` or NETCONF's `config` or `data`.
 */
export function decodeTreeSliced(
  schema: Schema,
  document: Element,
  { lenient }: DecodeOptions = {},
): Steps<DataObject> {
  const decoder = new ElementDecoder(schema, lenient);
  const top = unwrapDatastore(schema, document);
  // NETCONF's `data` is a reply and may hold state, as RFC 8913's examples do. The state is
  // dropped.
  const isReply = top.qualifier === netconfNamespace && top.name === 'data';
  return decoder.object(schema.root, isReply ? withoutState(decoder, schema.root, top) : top, []);
}

export function decodeTree(schema: Schema, document: Element, options?: DecodeOptions): DataObject {
  return atOnce(decodeTreeSliced(schema, document, options));
}

function withoutState(decoder: ElementDecoder, parent: ParentNode, element: Element): Element {
  const children = element.children.flatMap((child) => {
    const node = findChild(parent, child.name, decoder.moduleOf(child));
    if (node && !node.config) return [];
    return node && isParent(node) ? withoutState(decoder, node, child) : child;
  });
  return { ...element, children };
}

/** The `data` or `config` element around a configuration, or the document if there is none. */
export function unwrapDatastore(schema: Schema, document: Element): Element {
  const [only, second] = document.children;
  if (!only || second || only.inArray || !['data', 'config'].includes(only.name)) return document;
  const module = new ElementDecoder(schema).moduleOf(only) ?? schema.root.module;
  return module === schema.root.module || only.qualifier === netconfNamespace ? only : document;
}

/** Decodes a whole configuration that was built in code or read back from storage. */
export function decodeObject(schema: Schema, object: object, options?: DecodeOptions): DataObject {
  return decodeTree(schema, documentOf(object), options);
}

/** Decodes the node at `path` from the body of PUT or PATCH, or a YANG Patch value. */
export function* decodeTargetSliced(schema: Schema, document: Element, path: Path): Steps<Data> {
  const target = path.at(-1);
  if (!target) return yield* decodeTreeSliced(schema, document);
  const { node, keys } = target;
  const decoder = new ElementDecoder(schema);
  const elements = elementsOf(decoder, node, document, path);
  if (!isCollection(node) || !keys) return yield* decoder.member(node, elements, path);

  const entry = yield* decoder.entry(node, onlyEntry(elements, path), path, keys);
  const given = keysOf(node, entry);
  if (given.some((key, i) => key !== keys[i])) {
    const message = `the body names ${node.name} ${quote(given.join())}, but the path names ${quote(keys.join())}`;
    throw errorAt('invalid-value', message, path, elements[0]);
  }
  return entry;
}

/** Decodes one new child of the node at `parentPath` from the body of POST. */
export function* decodeChildSliced(
  schema: Schema,
  document: Element,
  parentPath: Path,
): Steps<{ path: Path; value: Data }> {
  const parent = nodeAt(schema, parentPath);
  const [first] = document.children;
  if (!isParent(parent) || (parent.kind === 'list' && !parentPath.at(-1)?.keys)) {
    const message = `nothing can be created inside ${parent.name}; send the request to its parent`;
    throw errorAt('invalid-value', message, parentPath, document);
  }
  if (!first) {
    throw errorAt('missing-element', 'the body holds nothing to create', parentPath, document);
  }

  const decoder = new ElementDecoder(schema);
  const node = decoder.childFor(parent, first, parentPath);
  const path = [...parentPath, { node }];
  const elements = elementsOf(decoder, node, document, path);
  if (!isCollection(node)) return { path, value: yield* decoder.member(node, elements, path) };
  const value = yield* decoder.entry(node, onlyEntry(elements, path), path);
  return { path: [...parentPath, { node, keys: keysOf(node, value) }], value };
}

/**
 * Decodes a message that is not part of the datastore, such as an operation's input. An anydata
 * node stays a `DocumentElement`, which the caller passes to `decodeTargetSliced`.
 */
export function decodeMessage(schema: Schema, document: Element, node: ContainerNode): DataObject {
  const decoder = new ElementDecoder(schema);
  const path = [{ node }];
  return atOnce(
    decoder.member(node, elementsOf(decoder, node, document, path), path),
  ) as DataObject;
}

/** The document's top-level elements, all of which must be `node`. */
function elementsOf(
  decoder: ElementDecoder,
  node: SchemaNode,
  document: Element,
  path: Path,
): [Element, ...Element[]] {
  const expected = `the body must hold "${qualifiedName(node)}"`;
  const [first, ...rest] = document.children.filter((child) => !isDefaultTag(child));
  if (!first) throw errorAt('missing-element', expected, path, document);
  for (const element of [first, ...rest]) {
    const module = decoder.moduleOf(element);
    if (element.name !== node.name || (module ?? node.module) !== node.module) {
      const found = quote(module ? `${module}:${element.name}` : element.name);
      throw errorAt('unknown-element', `${expected} alone, not ${found}`, path, element);
    }
  }
  return [first, ...rest];
}

function onlyEntry([element, second]: [Element, ...Element[]], path: Path): Element {
  if (!second && element.form !== 'empty-array') return element;
  const message = `the body must hold one ${element.name}; to set several, PATCH their parent`;
  throw errorAt('invalid-value', message, path, second ?? element);
}

const errorAt = (tag: ErrorTag, message: string, path: Path, { line }: Element): YangError =>
  new YangError(tag, message, { path, line });

/** Turns elements into canonical data, checking names, shapes, values and keys. */
export class ElementDecoder {
  /** `lenient` accepts hand-written forms that RFC 7951 does not allow. */
  constructor(
    private readonly schema: Schema,
    private readonly lenient = false,
  ) {}

  /** The module that an element's prefix or XML namespace names, if any. */
  moduleOf({ form, qualifier }: Element): string | undefined {
    if (form !== 'xml' || qualifier === undefined) return qualifier;
    return (
      this.schema.modules.find(({ namespace }) => namespace === qualifier)?.name ?? `{${qualifier}}`
    );
  }

  /** The configuration node that an element inside `parent` stands for. */
  childFor(parent: ParentNode, element: Element, path: Path): SchemaNode {
    const node = findChild(parent, element.name, this.moduleOf(element));
    if (!node) throw this.unknownElementError(parent, element, path);
    if (node.config) return node;
    const message = `${node.name} is state, which only the agent sets; leave it out, as a read with content=config does`;
    throw errorAt('invalid-value', message, [...path, { node }], element);
  }

  /** Decodes a container or a list entry. */
  *object(node: ParentNode, element: Element, path: Path): Steps<DataObject> {
    this.checkIsObject(node, element, path);
    const groups = new Map<SchemaNode, [Element, ...Element[]]>();
    for (const inner of element.children.filter((child) => !isDefaultTag(child))) {
      const child = this.childFor(node, inner, path);
      const group = groups.get(child);
      if (group) group.push(inner);
      else groups.set(child, [inner]);
    }
    const members: Record<string, Data> = {};
    for (const child of node.children) {
      const group = groups.get(child);
      const value =
        group &&
        undefinedIfEmpty(child, yield* this.member(child, group, [...path, { node: child }]));
      if (value !== undefined) members[child.member] = value;
    }
    return members;
  }

  /** Decodes a node from all the elements that have its name. */
  *member(node: SchemaNode, elements: readonly [Element, ...Element[]], path: Path): Steps<Data> {
    if (isCollection(node)) return yield* this.entries(node, elements, path);
    const [element, second] = elements;
    const isEmptyLeaf = element.form === 'null' && node.kind === 'leaf';
    if ((element.inArray && !isEmptyLeaf) || element.form === 'empty-array') {
      const expected = node.kind === 'leaf' ? describeType(node.type) : 'an object';
      const hint = this.lenient && element.text.includes(':') ? '; put [address] in quotes' : '';
      const message = `${node.name} must be ${expected}, not an array${hint}`;
      throw errorAt('invalid-value', message, path, element);
    }
    if (second) throw errorAt('bad-element', `${node.name} is given twice`, path, second);
    if (node.kind === 'anydata') return element;
    return node.kind === 'leaf'
      ? this.value(node, element, path)
      : yield* this.object(node, element, path);
  }

  /** Decodes one entry of the list at `path`. Keys that the element omits come from `known`. */
  *entry(
    node: ListNode | LeafListNode,
    element: Element,
    path: Path,
    known?: readonly Scalar[],
  ): Steps<Entry> {
    if (node.kind === 'leaf-list') return this.value(node, element, path) as Scalar;
    const keys = this.keys(node, element, path, known);
    const members = yield* this.object(node, element, [...path.slice(0, -1), { node, keys }]);
    return known
      ? { ...Object.fromEntries(node.keys.map((key, i) => [key, keys[i]])), ...members }
      : members;
  }

  keys(node: ListNode, element: Element, path: Path, known?: readonly Scalar[]): Scalar[] {
    this.checkIsObject(node, element, path);
    return node.children.slice(0, node.keys.length).map((leaf, i) => {
      const given = element.children.find(({ name }) => name === leaf.name);
      const key = given
        ? atOnce(this.member(leaf, [given], [...path, { node: leaf }]))
        : known?.[i];
      if (key !== undefined) return key as Scalar;
      // Decoding the entry throws for a misspelt key, which is the more useful error.
      atOnce(this.object(node, element, path));
      const message = `each ${node.name} needs its key, ${leaf.name}`;
      throw errorAt('missing-element', message, path, element);
    });
  }

  private *entries(
    node: ListNode | LeafListNode,
    elements: readonly Element[],
    path: Path,
  ): Steps<Entry[]> {
    const lines = new Map<string, number>();
    // YAML's `list:` is an empty list. A blank item is refused: an allow list that lost its only
    // item would allow everyone.
    const isBlank = ({ form, inArray }: Element): boolean =>
      form === 'empty-array' || (form === 'null' && this.lenient && !inArray);
    const items = elements.filter((element) => !isBlank(element));
    const entries: Entry[] = [];
    for (const element of items) {
      if (entries.length >= limits.listEntries) {
        const message = `${node.name} has more than ${limits.listEntries} entries`;
        throw errorAt('too-big', message, path, element);
      }
      if (!element.inArray && element.form !== 'xml' && !this.lenient) {
        throw errorAt('invalid-value', `${node.name} must be an array`, path, element);
      }
      const entry = yield* this.entry(node, element, path);
      const key = keyOf(node, entry);
      if (lines.has(key)) {
        const message = `${node.name} ${quote(key)} was already given at line ${lines.get(key)}`;
        const entryPath = [...path.slice(0, -1), { node, keys: keysOf(node, entry) }];
        throw errorAt('bad-element', message, entryPath, element);
      }
      lines.set(key, element.line);
      entries.push(entry);
      yield;
    }
    return entries;
  }

  private value(node: LeafNode | LeafListNode, element: Element, path: Path): Data {
    const { form, text, line } = element;
    if (form === 'object' || form === 'empty-array' || element.children.length > 0) {
      const message = `${node.name} must be ${describeType(node.type)}, with nothing inside it`;
      throw errorAt('invalid-value', message, path, element);
    }
    const exact = form === 'xml' ? 'text' : form;
    return readValue(node, text, this.lenient && form !== 'null' ? 'lenient' : exact, {
      path,
      line,
    });
  }

  private checkIsObject(node: ParentNode, element: Element, path: Path): void {
    const { form, text } = element;
    if (form === 'object' || (form === 'xml' && text.trim() === '')) return;
    if (form === 'null' && this.lenient) return;
    const what = node.kind === 'list' ? `each ${node.name}` : node.name;
    const example = node.children[0] ? `, such as ${node.children[0].member}` : '';
    const message = `${what} must hold named members${example}, not a value`;
    throw errorAt('invalid-value', message, path, element);
  }

  private unknownElementError(parent: ParentNode, element: Element, path: Path): YangError {
    const { name, qualifier, form, line } = element;
    if (form === 'null' && parent.children.some((child) => child.name === qualifier)) {
      // YAML reads `leaf:value` as one name, and the value may be a secret.
      const message = `${qualifier} needs a space after its colon`;
      return errorAt('malformed-message', message, path, element);
    }
    const sameName = parent.children.find((child) => child.name === name);
    if (form !== 'xml' || !sameName) {
      const written = qualifier && form !== 'xml' ? `${qualifier}:${name}` : name;
      return unknownChild(parent, written, { path, line });
    }
    const module = this.schema.modules.find((candidate) => candidate.name === sameName.module);
    const message = `${name} needs xmlns="${module?.namespace}"`;
    return errorAt('unknown-namespace', message, path, element);
  }
}

/**
 * Whether an element is the tag that report-all-tagged puts beside a default (RFC 8040, section
 * 5.3.2).
 */
function isDefaultTag({ name, qualifier = name, form, children }: Element): boolean {
  if (!qualifier.startsWith('@') || form !== 'object') return false;
  return children.every(
    (tag) => tag.qualifier === 'ietf-netconf-with-defaults' && tag.name === 'default',
  );
}
