import type { ConfigChange, Named, StoredList } from '../model/config-list.js';
import type { RootConfig, RootSettings } from '../model/generated/types.js';
import type { KeyList } from '../model/key-lists.js';
import type { Steps } from '../yang/index.js';
import type { RunnerContext } from './context.js';
import type { Metric } from './metrics.js';
import type { OneOffSupport } from './one-off-support.js';
import type { Runner } from './runner.js';

/**
 * All that the agent knows of one kind of session. Each folder in src/kinds exports a Kind, and
 * kinds/index.ts lists them. A kind that is just a list of sessions can use `sessionListKind`.
 */
export interface Kind {
  /** The lists whose entries take a session's name, which is unique across the agent. */
  sessionLists(tree: RootConfig): readonly SessionNames[];
  /** Key-chains of the kind's own. twamp-agent's key-chain is always there. */
  readonly keyLists?: readonly KeyList[];
  /** The lists whose entries have a `key-id`, each with the key-chain that must hold that key. */
  readonly keyUsers?: readonly KeyUsers[];
  /**
   * Refuses what YANG cannot express, with a YangError that says how to mend it. It looks only at
   * what the edit touched, and opens no file and no socket.
   */
  check(change: ConfigChange): Steps;
  /** Called once for each agent, before there is any configuration. It opens nothing yet. */
  start(context: RunnerContext): RunningKind;
  /** Present if `ping` and `capacity` can run this kind. */
  readonly oneOff?: OneOffSupport;
}

/** A list whose entries are sessions, or halves of sessions. */
export interface SessionNames extends StoredList<Named> {
  /** A list in which an entry of the same name is the other half of the same session. */
  readonly otherHalf?: StoredList<Named>;
}

/** A list whose entries may have a `key-id`, and the key-chain in which that is looked up. */
export interface KeyUsers {
  readonly list: StoredList<Named & { readonly 'key-id'?: string }>;
  readonly keys: KeyList;
}

/** The whole running configuration. A subtree that an edit left alone stays identical. */
export interface RunningConfig {
  /** As the user gave it. */
  readonly stored: RootConfig;
  /** With the defaults filled in. */
  readonly settings: RootSettings;
}

/**
 * Runs one role of a kind: its responders or its senders. `update` is called after every edit, and
 * `stateOf` with paths from the root: it returns undefined for a node that is not the role's.
 */
export interface RoleRunner extends Runner<RunningConfig> {
  /** Resolves when the configuration so far is in force, or has failed once. */
  settled?(): Promise<unknown>;
}

/** A kind in one agent. */
export interface RunningKind {
  /** Servers and reflectors. Responders start before any kind's senders, and stop after them. */
  readonly responder?: RoleRunner;
  /** The kind's sessions, with any control clients that they need. */
  readonly sender?: RoleRunner;
  /** Series besides those that every session has. */
  readonly metrics?: readonly Metric[];
  /** True while other agents probe this agent and must be told before it stops reflecting. */
  needsDrain?(): boolean;
}
