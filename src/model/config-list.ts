// Where lists lie in the configuration, and what an edit did to them. Among the generated types, a
// `Config` holds what the user gave, `Settings` has the defaults too, and `State` is read-only
// data.
import { diffList, pathOf, withDefaults, YangError } from '../yang/index.js';
import type { DataObject, Steps } from '../yang/index.js';
import { schema } from './generated/schema.js';
import type { RootConfig, RootSettings } from './generated/types.js';

export const agentRoot = 'twamp-agent:agent';
export const twampRoot = 'ietf-twamp:twamp';

/** A stored tree with its defaults filled in. What is identical in two trees stays identical. */
export const settingsOf = (tree: DataObject): RootSettings =>
  withDefaults(schema.root, tree) as RootSettings;

/** A stored tree, and the tree that an edit would make of it. */
export interface ConfigChange {
  readonly before: RootConfig;
  readonly after: RootConfig;
}

/** A member's name, or a list's name and the keys of one entry. */
export type StepName = Parameters<typeof pathOf>[1];

/** Refuses the edit, for a fault at a node or at some steps below that node. */
export type Refuse = (message: string, ...below: StepName[]) => never;

/** A Refuse for the node that these steps lead to from the root. */
export const refuseAt =
  (...steps: StepName[]): Refuse =>
  (message, ...below) => {
    throw new YangError('invalid-value', message, { path: pathOf(schema, ...steps, ...below) });
  };

export interface Named {
  readonly name: string;
}

export const nameOf = ({ name }: Named): string => name;

/** A list as the checks see it: its stored entries, without defaults. */
export interface StoredList<Config> {
  /** What to call an entry in a message. */
  readonly noun: string;
  entries(tree: RootConfig): readonly Config[];
  refuseAt(key: string): Refuse;
}

/** A list that lies below containers alone, so that runners can also follow it. */
export interface ConfigList<Config, Settings = Config> extends StoredList<Config> {
  /** The names of the members that lead to the list, as in RFC 7951. */
  readonly path: readonly string[];
  /** The entries with their defaults. */
  settings(tree: RootSettings): readonly Settings[];
}

/** The type of the entries of the list at `Members` in `Tree`. */
type EntryAt<Tree, Members> = Members extends readonly [infer First, ...infer Rest]
  ? EntryAt<NonNullable<Tree[First & keyof Tree]>, Rest>
  : Tree extends readonly (infer Entry)[]
    ? Entry
    : never;

const noEntries: readonly never[] = [];

/** The list at `path`. `noun` is what messages call one of its entries. */
export function configList<const Members extends readonly string[]>(
  noun: string,
  ...path: Members
): ConfigList<EntryAt<RootConfig, Members>, EntryAt<RootSettings, Members>> {
  const entriesIn = <Entry>(tree: unknown): readonly Entry[] =>
    (path.reduce((node, member) => (node as DataObject | undefined)?.[member], tree) ??
      noEntries) as readonly Entry[];
  return {
    noun,
    path,
    entries: entriesIn,
    settings: entriesIn,
    refuseAt: (key) => refuseAt(...path.slice(0, -1), [path.at(-1) ?? '', key]),
  };
}

/** The entries that an edit added or changed. */
export function touched<Entry>(
  before: readonly Entry[] | undefined,
  after: readonly Entry[] | undefined,
  keyOf: (entry: Entry) => string,
): Entry[] {
  const { changed, added } = diffList(before, after, keyOf);
  return [...changed.map((change) => change.after), ...added];
}

/** The entries of a list that an edit added or changed. */
export const touchedIn = <Entry extends Named>(
  { before, after }: ConfigChange,
  list: StoredList<Entry>,
): Entry[] => touched(list.entries(before), list.entries(after), nameOf);

/** Checks each entry that an edit added or changed, and yields after each. */
export function* checkEachEntry<Entry extends Named>(
  change: ConfigChange,
  list: StoredList<Entry>,
  check: (entry: Entry, refuse: Refuse) => void,
): Steps {
  for (const entry of touchedIn(change, list)) {
    check(entry, list.refuseAt(entry.name));
    yield;
  }
}
