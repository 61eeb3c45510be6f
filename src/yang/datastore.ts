import type { DataObject } from './common/data.js';
import type { Path, Schema } from './common/schema.js';
import type { ViewObject } from './encode.js';

/** The interface through which a management protocol reads, edits and operates the agent. */
export interface Datastore {
  readonly schema: Schema;
  readonly running: DataObject;
  /** The time of the last change, or else of the start. */
  readonly lastModified: Date;

  /** Does most of the work of committing `next` in advance, in slices. Throws as `commit` would. */
  prepare(next: DataObject): Promise<void>;

  /**
   * Validates, stores durably and starts to apply `next`, or throws and changes nothing. An edit
   * that changes nothing is only logged.
   */
  commit(next: DataObject, origin: Origin): void;

  /**
   * The config-false members of the root, a container or a list entry. A read touches only the
   * members that it returns, so expensive members may be getters and lists may be lazy. A read
   * spans turns of the event loop, so `path` may name an entry that has since been removed.
   */
  stateOf(path: Path): ViewObject | undefined;

  /** Runs an rpc, named without its module, on valid input with its defaults filled in. */
  invoke(rpc: string, input: DataObject, signal: AbortSignal): Promise<ViewObject | undefined>;

  /** Returns a function that ends the subscription. */
  subscribe(listener: (notification: Notification) => void): () => void;
}

/** Who made an edit and where, for the log. Holds no values, so no secret is logged. */
export interface Origin {
  readonly user: string;
  readonly client?: string;
  /** Such as `PUT`, or a YANG Patch and its patch-id. */
  readonly action: string;
  /** The edited nodes, as instance-identifiers. */
  readonly paths: readonly string[];
}

export interface Notification {
  /** The name of the YANG notification, without its module. */
  readonly name: string;
  readonly time: Date;
  readonly body: ViewObject;
}
