import type { FastifyPluginCallback } from 'fastify';
import type { Datastore } from '../yang/datastore.js';
import { keepBodiesRaw } from './common/body.js';
import { serveData } from './resources/data.js';
import { serveDiscovery } from './resources/discovery.js';
import { serveEventStreams } from './resources/event-streams.js';
import { serveOperations } from './resources/operations.js';
import { sendError } from './common/send.js';

export interface RestconfOptions {
  readonly datastore: Datastore;
  /** The operations that a read-only user may invoke, each as `module:name`. */
  readonly readOnlyOperations?: readonly string[];
}

/** RFC 8040 over a datastore, for a server made by `createServer`. */
export const restconf: FastifyPluginCallback<RestconfOptions> = (app, options, done) => {
  const { datastore, readOnlyOperations = [] } = options;
  keepBodiesRaw(app);
  app.setErrorHandler((error, _request, reply) => sendError(datastore.schema, reply, error));
  serveDiscovery(app, datastore.schema);
  serveData(app, datastore);
  serveOperations(app, datastore, readOnlyOperations);
  serveEventStreams(app, datastore);
  done();
};
