import type { FastifyRequest } from 'fastify';
import type { Datastore } from '../../yang/datastore.js';
import { type DataObject, formatPath, type Path } from '../../yang/index.js';
import { Queue } from '../queue.js';

export interface Change {
  readonly tree: DataObject;
  /** For the log. */
  readonly action: string;
  readonly paths: readonly Path[];
}

/** Makes edits one at a time, so that each can take turns with other work and still be atomic. */
export class Editor {
  readonly #queue = new Queue();

  constructor(readonly datastore: Datastore) {}

  /**
   * Commits what `build` makes of the running configuration, and calls `answer` before any other
   * edit. `build` runs again if something else, such as a reloaded file, came between.
   */
  edit<C extends Change>(
    request: FastifyRequest,
    build: (running: DataObject) => C | Promise<C>,
    answer: (change: C) => void,
  ): Promise<void> {
    return this.#queue.run(async () => {
      let base: DataObject;
      let change: C;
      do {
        base = this.datastore.running;
        change = await build(base);
        if (change.tree !== base) await this.datastore.prepare(change.tree);
      } while (base !== this.datastore.running);

      this.datastore.commit(change.tree, {
        user: request.user?.name ?? '',
        client: request.ip,
        action: change.action,
        paths: change.paths.map(formatPath),
      });
      answer(change);
    });
  }
}
