import type { DataObject } from './common/data.js';
import type { Path, Schema } from './common/schema.js';
import type { ViewObject } from './encode.js';

/** What a management protocol needs from the thing that it manages. */
export interface Datastore {
  readonly schema: Schema;
  readonly running: DataObject;
  /** The time of the last change, or else of the start. */
  readonly lastModified: Date;

  /** Does most of a coming commit in turns with other work. Throws as `commit` would. */
  prepare(next: DataObject): Promise<void>;

  /**
   * Validates, stores durably and starts to apply `next`, or throws and changes nothing. An edit
   * that leaves the tree as it is, is only logged.
   */
  commit(next: DataObject, origin: Origin): void;

  /**
   * The config-false members of the root, a container or a list entry. Only the members that a
   * read wants are touched, so dear ones may be getters, and lists may be lazy. A read takes
   * time, so an entry that is asked about may have been removed since.
   */
  stateOf(path: Path): ViewObject | undefined;

  /** Runs an rpc, named without its module, on valid input with its defaults filled in. */
  invoke(rpc: string, input: DataObject, signal: AbortSignal): Promise<ViewObject | undefined>;

  /** Returns a function that ends the subscription. */
  subscribe(listener: (notification: Notification) => void): () => void;
}

/** Who made an edit and where, for the log. It holds no values, and so no secrets. */
export interface Origin {
  readonly user: string;
  readonly client?: string;
  /** Such as `PUT`, or a YANG Patch and its patch-id. */
  readonly action: string;
  /** Instance-identifiers. */
  readonly paths: readonly string[];
}

export interface Notification {
  /** The name of the YANG notification, without its module. */
  readonly name: string;
  readonly time: Date;
  readonly body: ViewObject;
}
