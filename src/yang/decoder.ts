import { pruned } from './combine.js';
import { keyOf, keysOf, type Data, type DataObject, type Entry } from './data.js';
import { quote, YangError, type ErrorTag } from './error.js';
import { expectation } from './expectation.js';
import { limits } from './limits.js';
import { unknownChild } from './near-miss.js';
import type { Element } from './parse/element.js';
import { findChild, isCollection } from './schema.js';
import type {
  LeafListNode,
  LeafNode,
  ListNode,
  ParentNode,
  Path,
  Scalar,
  Schema,
  SchemaNode,
} from './schema.js';
import { atOnce, type Steps } from './steps.js';
import { readValue } from './values.js';

export const refusal = (tag: ErrorTag, message: string, path: Path, { line }: Element): YangError =>
  new YangError(tag, message, { path, line });

/** Turns elements into canonical data, checking names, shapes, values and keys. */
export class Decoder {
  /** `lenient` reads what a person wrote, where a protocol would insist on RFC 7951's form. */
  constructor(
    private readonly schema: Schema,
    private readonly lenient = false,
  ) {}

  /** The module that an element is written to be in, if any. */
  moduleOf({ form, qualifier }: Element): string | undefined {
    if (form !== 'xml' || qualifier === undefined) return qualifier;
    return (
      this.schema.modules.find(({ namespace }) => namespace === qualifier)?.name ?? `{${qualifier}}`
    );
  }

  /** The configuration node that an element inside `parent` stands for. */
  childFor(parent: ParentNode, element: Element, path: Path): SchemaNode {
    const node = findChild(parent, element.name, this.moduleOf(element));
    if (!node) throw this.unknown(parent, element, path);
    if (node.config) return node;
    const message = `${node.name} is state, which only the agent sets; leave it out, as a read with content=config does`;
    throw refusal('invalid-value', message, [...path, { node }], element);
  }

  /** A container or a list entry. */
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
        group && pruned(child, yield* this.member(child, group, [...path, { node: child }]));
      if (value !== undefined) members[child.member] = value;
    }
    return members;
  }

  /** All the elements of one node. */
  *member(node: SchemaNode, elements: readonly [Element, ...Element[]], path: Path): Steps<Data> {
    if (isCollection(node)) return yield* this.entries(node, elements, path);
    const [element, second] = elements;
    const isEmptyLeaf = element.form === 'null' && node.kind === 'leaf';
    if ((element.inArray && !isEmptyLeaf) || element.form === 'nothing') {
      const expected = node.kind === 'leaf' ? expectation(node.type) : 'an object';
      const hint = this.lenient && element.text.includes(':') ? '; put [address] in quotes' : '';
      const message = `${node.name} must be ${expected}, not an array${hint}`;
      throw refusal('invalid-value', message, path, element);
    }
    if (second) throw refusal('bad-element', `${node.name} is given twice`, path, second);
    if (node.kind === 'anydata') return element;
    return node.kind === 'leaf'
      ? this.value(node, element, path)
      : yield* this.object(node, element, path);
  }

  /** One entry of the list at `path`. Keys that the element leaves out come from `known`. */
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
      // A misspelt key is better reported as that.
      atOnce(this.object(node, element, path));
      const message = `each ${node.name} needs its key, ${leaf.name}`;
      throw refusal('missing-element', message, path, element);
    });
  }

  private *entries(
    node: ListNode | LeafListNode,
    elements: readonly Element[],
    path: Path,
  ): Steps<Entry[]> {
    const lines = new Map<string, number>();
    // YAML's `list:` is an empty list. A blank item is not: dropping it could open an allow list.
    const isBlank = ({ form, inArray }: Element): boolean =>
      form === 'nothing' || (form === 'null' && this.lenient && !inArray);
    const items = elements.filter((element) => !isBlank(element));
    const entries: Entry[] = [];
    for (const element of items) {
      if (entries.length >= limits.listEntries) {
        const message = `${node.name} has more than ${limits.listEntries} entries`;
        throw refusal('too-big', message, path, element);
      }
      if (!element.inArray && element.form !== 'xml' && !this.lenient) {
        throw refusal('invalid-value', `${node.name} must be an array`, path, element);
      }
      const entry = yield* this.entry(node, element, path);
      const key = keyOf(node, entry);
      if (lines.has(key)) {
        const message = `${node.name} ${quote(key)} was already given at line ${lines.get(key)}`;
        const entryPath = [...path.slice(0, -1), { node, keys: keysOf(node, entry) }];
        throw refusal('bad-element', message, entryPath, element);
      }
      lines.set(key, element.line);
      entries.push(entry);
      yield;
    }
    return entries;
  }

  private value(node: LeafNode | LeafListNode, element: Element, path: Path): Data {
    const { form, text, line } = element;
    if (form === 'object' || form === 'nothing' || element.children.length > 0) {
      const message = `${node.name} must be ${expectation(node.type)}, with nothing inside it`;
      throw refusal('invalid-value', message, path, element);
    }
    const exact = form === 'xml' ? 'text' : form;
    return readValue(node, text, this.lenient && form !== 'null' ? 'loose' : exact, { path, line });
  }

  private checkIsObject(node: ParentNode, element: Element, path: Path): void {
    const { form, text } = element;
    if (form === 'object' || (form === 'xml' && text.trim() === '')) return;
    if (form === 'null' && this.lenient) return;
    const what = node.kind === 'list' ? `each ${node.name}` : node.name;
    const example = node.children[0] ? `, such as ${node.children[0].member}` : '';
    const message = `${what} must hold named members${example}, not a value`;
    throw refusal('invalid-value', message, path, element);
  }

  private unknown(parent: ParentNode, element: Element, path: Path): YangError {
    const { name, qualifier, form, line } = element;
    if (form === 'null' && parent.children.some((child) => child.name === qualifier)) {
      // YAML reads `leaf:value` as one name, and the value may be a secret.
      const message = `${qualifier} needs a space after its colon`;
      return refusal('malformed-message', message, path, element);
    }
    const namesake = parent.children.find((child) => child.name === name);
    if (form !== 'xml' || !namesake) {
      const written = qualifier && form !== 'xml' ? `${qualifier}:${name}` : name;
      return unknownChild(parent, written, { path, line });
    }
    const module = this.schema.modules.find((candidate) => candidate.name === namesake.module);
    const message = `${name} needs xmlns="${module?.namespace}"`;
    return refusal('unknown-namespace', message, path, element);
  }
}

/** The annotation that a read with report-all-tagged puts beside a default (RFC 8040, section 5.3.2). */
export function isDefaultTag({ name, qualifier = name, form, children }: Element): boolean {
  if (!qualifier.startsWith('@') || form !== 'object') return false;
  return children.every(
    (tag) => tag.qualifier === 'ietf-netconf-with-defaults' && tag.name === 'default',
  );
}
