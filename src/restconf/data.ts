import type { FastifyInstance, FastifyReply } from 'fastify';
import { Editor, requireWriter } from '../management/index.js';
import type { Datastore } from '../yang/datastore.js';
import { getAt, isParent, nodeAt } from '../yang/index.js';
import { patch, post, put, remove } from './edit/methods.js';
import { yangPatch } from './edit/yang-patch.js';
import { limits } from './limits.js';
import { isYangPatch, replyEncoding } from './media.js';
import { get } from './read/get.js';
import { type Handler, isRead, type Methods, serveResources } from './routes.js';
import { apiRoot, parseTarget, type Target } from './uri.js';

type EditMethod = (editor: Editor, target: Target, reply: FastifyReply) => Promise<void>;

/** The datastores and the data in them (RFC 8040, sections 3.4 and 3.5; RFC 8527). */
export function serveData(app: FastifyInstance, datastore: Datastore): void {
  const editor = new Editor(datastore);
  const urls = [`${apiRoot}/data`, `${apiRoot}/data/*`, `${apiRoot}/ds/*`];
  serveResources(app, urls, ({ url }) => methodsOf(editor, parseTarget(datastore.schema, url)), {
    bodyLimit: limits.editBytes,
    // The role and Accept are checked before the body is read, and so before any edit is made.
    onRequest(request, _reply, done) {
      if (!isRead(request)) requireWriter(request);
      replyEncoding(request);
      done();
    },
  });
}

function methodsOf(editor: Editor, target: Target): Methods {
  const { datastore } = editor;
  const node = nodeAt(datastore.schema, target.path);
  const methods: Methods = { GET: (_request, reply) => get(datastore, target, reply) };
  if (!node.config || (target.datastore !== 'data' && target.datastore !== 'running')) {
    return methods;
  }

  const handler = (method: EditMethod): Handler => {
    return (_request, reply) => method(editor, target, reply);
  };
  if (isParent(node) || getAt(datastore.running, target.path) === undefined) {
    methods.POST = handler(post);
  }
  methods.PUT = handler(put);
  methods.PATCH = (request, reply) =>
    (isYangPatch(request) ? yangPatch : patch)(editor, target, reply);
  if (target.path.length > 0) methods.DELETE = handler(remove);
  return methods;
}
