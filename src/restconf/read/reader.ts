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
} from '../../yang/index.js';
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
} from '../../yang/index.js';
import { below, everything, keyMembers, mapLazily, select, unlessEmpty } from './selection.js';
import type { Selection } from './selection.js';

export interface ReadOptions {
  readonly content: 'config' | 'nonconfig' | 'all';
  /** RFC 6243, section 3. `tag-all` also tags what was set to its default (RFC 8527, 3.2.1). */
  readonly defaults: 'explicit' | 'trim' | 'report-all' | 'report-all-tagged' | 'tag-all';
}

export interface Source {
  readonly root: ParentNode;
  readonly running: DataObject;
  readonly stateOf: (path: Path) => ViewObject | undefined;
}

const nothing: DataObject = {};

/**
 * Joins one version of the configuration with live state. Lists are lazy, so an entry's state is
 * asked for when the encoder reaches it, and only if some of it is wanted.
 */
export class Reader {
  constructor(
    private readonly source: Source,
    private readonly options: ReadOptions,
  ) {}

  /** The node at `path`, an entry as a list of one; undefined if it does not exist. */
  read(path: Path, selection: Selection): View | undefined {
    const { node, keys } = path.at(-1) ?? { node: this.source.root };
    const found = this.#find(path);
    if (found === undefined) return undefined;
    if (!node.config) return this.#state(node, keys ? [found] : found, selection);
    if (!isParent(node)) return keys ? [found] : found;
    if (node.kind === 'list' && !keys) {
      return this.#config(node, path.slice(0, -1), found as Data, selection);
    }
    const object = found as DataObject;
    if (object === nothing && !this.#hasAnything(node, path)) return undefined;
    const view = this.#object(node, path, object, selection) ?? keyMembers(node, object);
    return keys ? [view] : view;
  }

  #find(path: Path): View | undefined {
    let parent = this.source.root;
    let value: View | undefined = this.source.running;
    for (const [depth, step] of path.entries()) {
      const { node } = step;
      if (node.config) value = this.#configured(parent, value as DataObject, node);
      else if (parent.config) value = this.source.stateOf(path.slice(0, depth))?.[node.member];
      else value = (value as ViewObject)[node.member];
      if (value !== undefined && step.keys) value = findEntry(step, value as Iterable<Entry>);
      if (value === undefined) return undefined;
      if (isParent(node)) parent = node;
    }
    return value;
  }

  /** A container with no configuration exists through its state, or its reported defaults. */
  #hasAnything(node: ParentNode, path: Path): boolean {
    const whole = new Reader(this.source, { ...this.options, content: 'all' });
    return whole.#object(node, path, nothing, everything) !== undefined;
  }

  /** What is set, or else stands in for it. */
  #configured(parent: ParentNode, object: DataObject, node: SchemaNode): Data | undefined {
    const value = object[node.member];
    const { defaults } = this.options;
    if (value !== undefined) {
      return defaults === 'trim' && isDefault(node, value) ? undefined : value;
    }
    if (isNonPresence(node)) return applies(parent, object, node) ? nothing : undefined;
    return defaults === 'explicit' || defaults === 'trim'
      ? undefined
      : defaultOf(parent, object, node);
  }

  /** A configured container or list entry; undefined if it has nothing to show. */
  #object(
    node: ParentNode,
    path: Path,
    object: DataObject,
    selection: Selection,
  ): ViewObject | undefined {
    const { content } = this.options;
    const view = keyMembers(node, object);
    let state: ViewObject | undefined;
    let shows = content !== 'nonconfig' && !isNonPresence(node);
    for (const child of node.children) {
      const wanted = this.#admits(child) && below(selection, child);
      if (!wanted) continue;
      if (!child.config) state ??= this.source.stateOf(path) ?? nothing;
      const value = child.config
        ? this.#config(child, path, this.#configured(node, object, child), wanted)
        : this.#state(child, state?.[child.member], wanted);
      if (value === undefined) continue;
      view[child.member] = value;
      if (this.#isTagged(child, object)) view[`@${child.member}`] = true;
      shows = true;
    }
    if (shows) return view;
    // Where `depth` cuts it off, a node still shows if something lies below.
    if (selection.fields || selection.depth === Infinity) return undefined;
    const isSet = object !== nothing && content !== 'nonconfig';
    return isSet || this.#object(node, path, object, everything) ? view : undefined;
  }

  #config(
    node: SchemaNode,
    above: Path,
    value: Data | undefined,
    selection: Selection,
  ): View | undefined {
    if (value === undefined || !isParent(node)) return value;
    if (node.kind === 'container') {
      return this.#object(node, [...above, { node }], asObject(value), selection);
    }
    const views = mapLazily(asEntries<DataObject>(value), (entry) =>
      this.#object(node, [...above, { node, keys: keysOf(node, entry) }], entry, selection),
    );
    return unlessEmpty(views);
  }

  #state(node: SchemaNode, value: View | undefined, selection: Selection): View | undefined {
    if (value === undefined) return undefined;
    const view = select(node, value, selection);
    return isCollection(node) ? unlessEmpty(view as Iterable<View>) : view;
  }

  #admits(node: SchemaNode): boolean {
    const { content } = this.options;
    if (node.secret) return false;
    return content === 'all' || (content === 'config' ? node.config : holdsState(node));
  }

  #isTagged(node: SchemaNode, object: DataObject): boolean {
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
