import type { Datastore } from '../yang/datastore.js';
import { type DataObject, formatPath, type Path } from '../yang/index.js';
import { SerialQueue } from './serial-queue.js';
import type { Requester } from './users.js';

/** A new running configuration, and what the audit log says about the edit. */
export interface PreparedEdit {
  readonly tree: DataObject;
  /** The protocol's name for the edit, such as `PUT`. */
  readonly action: string;
  readonly paths: readonly Path[];
}

/** Makes edits one at a time, so that an edit can yield to the event loop and still be atomic. */
export class Editor {
  private readonly queue = new SerialQueue();

  constructor(readonly datastore: Datastore) {}

  /**
   * Commits what `build` makes of the running configuration, and calls `answer` before the next
   * edit starts. `build` runs again if a commit from elsewhere, such as a reloaded file,
   * intervened.
   */
  edit<C extends PreparedEdit>(
    requester: Requester,
    build: (running: DataObject) => C | Promise<C>,
    answer: (change: C) => void,
  ): Promise<void> {
    return this.queue.run(async () => {
      let base: DataObject;
      let change: C;
      do {
        base = this.datastore.running;
        change = await build(base);
        if (change.tree !== base) await this.datastore.prepare(change.tree);
      } while (base !== this.datastore.running);

      this.datastore.commit(change.tree, {
        user: requester.user?.name ?? '',
        client: requester.ip,
        action: change.action,
        paths: change.paths.map(formatPath),
      });
      answer(change);
    });
  }
}
