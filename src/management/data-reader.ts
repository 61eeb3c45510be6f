import { isDeepStrictEqual } from 'node:util';
import {
  applies,
  asEntries,
  asObject,
  defaultOf,
  isCollection,
  isNonPresence,
  isParent,
  keysOf,
} from '../yang/index.js';
import type {
  Data,
  DataObject,
  Entry,
  ParentNode,
  Path,
  SchemaNode,
  Step,
  View,
  ViewObject,
} from '../yang/index.js';
import {
  applySelection,
  childSelection,
  keyMembers,
  mapLazily,
  unlessEmpty,
  wholeSubtree,
} from './selection.js';
import type { Selection } from './selection.js';

export interface ReadOptions {
  readonly content: 'config' | 'nonconfig' | 'all';
  /** RFC 6243, section 3. `tag-all` also tags what was set to its default (RFC 8527, 3.2.1). */
  readonly defaults: 'explicit' | 'trim' | 'report-all' | 'report-all-tagged' | 'tag-all';
}

export interface ReadSource {
  readonly root: ParentNode;
  readonly running: DataObject;
  readonly stateOf: (path: Path) => ViewObject | undefined;
}

/** Stands for a non-presence container that is not configured, and is compared by identity. */
const emptyObject: DataObject = {};

/**
 * Joins one version of the configuration with live state. Lists are lazy, so an entry's state is
 * fetched when the encoder reaches the entry, and only if some state is selected. Secrets are
 * never returned.
 */
export class DataReader {
  constructor(
    private readonly source: ReadSource,
    private readonly options: ReadOptions,
  ) {}

  /**
   * The node at `path`, or undefined if it does not exist. An entry comes as a list of one entry.
   */
  read(path: Path, selection: Selection): View | undefined {
    const { node, keys } = path.at(-1) ?? { node: this.source.root };
    if (node.secret) return undefined;
    const found = this.find(path);
    if (found === undefined) return undefined;
    if (!node.config) return this.stateView(node, keys ? [found] : found, selection);
    if (!isParent(node)) return keys ? [found] : found;
    if (node.kind === 'list' && !keys) {
      return this.configView(node, path.slice(0, -1), found as Data, selection);
    }
    const object = found as DataObject;
    if (object === emptyObject && !this.hasContent(node, path)) return undefined;
    const view = this.objectView(node, path, object, selection) ?? keyMembers(node, object);
    return keys ? [view] : view;
  }

  private find(path: Path): View | undefined {
    let parent = this.source.root;
    let value: View | undefined = this.source.running;
    for (const [depth, step] of path.entries()) {
      const { node } = step;
      if (node.config) value = this.effectiveValue(parent, value as DataObject, node);
      else if (parent.config) value = this.source.stateOf(path.slice(0, depth))?.[node.member];
      else value = (value as ViewObject)[node.member];
      if (value !== undefined && step.keys) value = findEntry(step, value as Iterable<Entry>);
      if (value === undefined) return undefined;
      if (isParent(node)) parent = node;
    }
    return value;
  }

  /** A container without configuration still exists if it has state, or defaults to report. */
  private hasContent(node: ParentNode, path: Path): boolean {
    const whole = new DataReader(this.source, { ...this.options, content: 'all' });
    return whole.objectView(node, path, emptyObject, wholeSubtree) !== undefined;
  }

  /** A node's configured value, or else its default, as the with-defaults mode reports them. */
  private effectiveValue(
    parent: ParentNode,
    object: DataObject,
    node: SchemaNode,
  ): Data | undefined {
    const value = object[node.member];
    const { defaults } = this.options;
    if (value !== undefined) {
      return defaults === 'trim' && isDefault(node, value) ? undefined : value;
    }
    if (isNonPresence(node)) return applies(parent, object, node) ? emptyObject : undefined;
    return defaults === 'explicit' || defaults === 'trim'
      ? undefined
      : defaultOf(parent, object, node);
  }

  /** A configured container or list entry; undefined if it has nothing to show. */
  private objectView(
    node: ParentNode,
    path: Path,
    object: DataObject,
    selection: Selection,
  ): ViewObject | undefined {
    const { content } = this.options;
    const view = keyMembers(node, object);
    let state: ViewObject | undefined;
    let isShown = content !== 'nonconfig' && !isNonPresence(node);
    for (const child of node.children) {
      const wanted = this.isReadable(child) && childSelection(selection, child);
      if (!wanted) continue;
      if (!child.config) state ??= this.source.stateOf(path) ?? emptyObject;
      const value = child.config
        ? this.configView(child, path, this.effectiveValue(node, object, child), wanted)
        : this.stateView(child, state?.[child.member], wanted);
      if (value === undefined) continue;
      view[child.member] = value;
      if (this.isTagged(child, object)) view[`@${child.member}`] = true;
      isShown = true;
    }
    if (isShown) return view;
    // A node at the depth limit is still shown if it has content below the limit.
    if (selection.fields || selection.depth === Infinity) return undefined;
    const isSet = object !== emptyObject && content !== 'nonconfig';
    return isSet || this.objectView(node, path, object, wholeSubtree) ? view : undefined;
  }

  private configView(
    node: SchemaNode,
    above: Path,
    value: Data | undefined,
    selection: Selection,
  ): View | undefined {
    if (value === undefined || !isParent(node)) return value;
    if (node.kind === 'container') {
      return this.objectView(node, [...above, { node }], asObject(value), selection);
    }
    const views = mapLazily(asEntries<DataObject>(value), (entry) =>
      this.objectView(node, [...above, { node, keys: keysOf(node, entry) }], entry, selection),
    );
    return unlessEmpty(views);
  }

  private stateView(
    node: SchemaNode,
    value: View | undefined,
    selection: Selection,
  ): View | undefined {
    if (value === undefined) return undefined;
    const view = applySelection(node, value, selection);
    return isCollection(node) ? unlessEmpty(view as Iterable<View>) : view;
  }

  private isReadable(node: SchemaNode): boolean {
    const { content } = this.options;
    if (node.secret) return false;
    return content === 'all' || (content === 'config' ? node.config : holdsState(node));
  }

  private isTagged(node: SchemaNode, object: DataObject): boolean {
    const { defaults } = this.options;
    if (defaults !== 'report-all-tagged' && defaults !== 'tag-all') return false;
    if (!node.config || !('default' in node)) return false;
    const value = object[node.member];
    return value === undefined || (defaults === 'tag-all' && isDefault(node, value));
  }
}

export function holdsState(node: SchemaNode): boolean {
  return !node.config || (isParent(node) && node.children.some(holdsState));
}

function isDefault(node: SchemaNode, value: Data): boolean {
  return 'default' in node && isDeepStrictEqual(node.default, value);
}

function findEntry({ node, keys = [] }: Step, entries: Iterable<Entry>): Entry | undefined {
  if (!isCollection(node)) return undefined;
  for (const entry of entries) {
    if (keysOf(node, entry).every((key, index) => key === keys[index])) return entry;
  }
  return undefined;
}
