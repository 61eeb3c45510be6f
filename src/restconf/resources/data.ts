import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { DataReader, Editor, holdsState, requireWriter } from '../../management/index.js';
import type { ReadOptions, ReadSource } from '../../management/index.js';
import type { Datastore } from '../../yang/datastore.js';
import { getAt, isCollection, isParent, nodeAt } from '../../yang/index.js';
import type { Path, SchemaNode, View, ViewObject } from '../../yang/index.js';
import { badRequest, doesNotExist, notFound } from '../common/errors.js';
import { restconfLimits } from '../common/limits.js';
import { isYangPatch, replyEncoding } from '../common/media-types.js';
import {
  isReadRequest,
  type MethodHandler,
  type ResourceMethods,
  serveResources,
} from '../common/routes.js';
import { sendData } from '../common/send.js';
import {
  apiRoot,
  type DataResource,
  originOf,
  parseChoice,
  parseDataResource,
  parseQuery,
} from '../common/uri.js';
import { monitoringState } from './discovery.js';
import { handleDelete, handlePatch, handlePost, handlePut } from './edit-methods.js';
import { parseSelection } from './fields-and-depth.js';
import { checkPreconditions, isUnchanged, setValidators } from './preconditions.js';
import { handleYangPatch } from './yang-patch.js';

type EditMethod = (editor: Editor, target: DataResource, reply: FastifyReply) => Promise<void>;

/** The datastores and the data in them (RFC 8040, sections 3.4 and 3.5; RFC 8527). */
export function serveData(app: FastifyInstance, datastore: Datastore): void {
  const editor = new Editor(datastore);
  const urls = [`${apiRoot}/data`, `${apiRoot}/data/*`, `${apiRoot}/ds/*`];
  serveResources(
    app,
    urls,
    ({ url }) => methodsOf(editor, parseDataResource(datastore.schema, url)),
    {
      bodyLimit: restconfLimits.editBytes,
      // The role and Accept are checked before the body is read, and so before any edit is made.
      onRequest(request, _reply, done) {
        if (!isReadRequest(request)) requireWriter(request);
        replyEncoding(request);
        done();
      },
    },
  );
}

function methodsOf(editor: Editor, target: DataResource): ResourceMethods {
  const { datastore } = editor;
  const node = nodeAt(datastore.schema, target.path);
  const methods: ResourceMethods = {
    GET: (_request, reply) => handleGet(datastore, target, reply),
  };
  if (!node.config || (target.datastore !== 'data' && target.datastore !== 'running')) {
    return methods;
  }

  const handler = (method: EditMethod): MethodHandler => {
    return (_request, reply) => method(editor, target, reply);
  };
  if (isParent(node) || getAt(datastore.running, target.path) === undefined) {
    methods.POST = handler(handlePost);
  }
  methods.PUT = handler(handlePut);
  methods.PATCH = (request, reply) =>
    (isYangPatch(request) ? handleYangPatch : handlePatch)(editor, target, reply);
  if (target.path.length > 0) methods.DELETE = handler(handleDelete);
  return methods;
}

const readParameters = ['content', 'depth', 'fields', 'with-defaults'] as const;
const defaultsModes = ['explicit', 'trim', 'report-all', 'report-all-tagged'] as const;

/** GET and HEAD (RFC 8040, sections 4.2 and 4.3). */
function handleGet(datastore: Datastore, target: DataResource, reply: FastifyReply): void {
  const { request } = reply;
  const { schema } = datastore;
  const { path } = target;
  const node = nodeAt(schema, path);
  const encoding = replyEncoding(request);
  const query = parseQuery(request, readParameters);
  const selection = parseSelection(node, query);
  const content = parseChoice('content', query.content, ['config', 'nonconfig', 'all']) ?? 'all';
  const mode = parseChoice('with-defaults', query['with-defaults'], defaultsModes);
  const options = { content, defaults: defaultsFor(target, node, mode) };
  if (node.secret) throw notFound(`${node.name} is a secret, and is never returned`, path);
  if (content === 'config' && !node.config) throw doesNotExist(path);

  let view = new DataReader(sourceOf(datastore, target, request), options).read(path, selection);
  if (view === undefined) throw doesNotExist(path);
  if (encoding === 'xml' && isCollection(node)) view = onlyEntry(view as Iterable<View>, path);

  if (node.config) {
    checkPreconditions(datastore, request, path, true);
    setValidators(datastore, reply, path);
    // ETag and Last-Modified cover only configuration, so a reply with state is never a 304.
    const hasState = hasStateIn(target) && content !== 'config' && holdsState(node);
    if (!hasState && isUnchanged(datastore, request, path)) return void reply.code(304).send();
  }
  sendData(schema, reply, node, view, encoding);
}

function hasStateIn({ datastore }: DataResource): boolean {
  return datastore === 'data' || datastore === 'operational';
}

function sourceOf(datastore: Datastore, target: DataResource, request: FastifyRequest): ReadSource {
  const { schema, running } = datastore;
  const stateOf = (path: Path): ViewObject | undefined =>
    path.length > 0
      ? datastore.stateOf(path)
      : { ...datastore.stateOf(path), ...monitoringState(schema, originOf(request)) };
  return { root: schema.root, running, stateOf: hasStateIn(target) ? stateOf : () => undefined };
}

function defaultsFor(
  { datastore }: DataResource,
  node: SchemaNode,
  requested: ReadOptions['defaults'] = 'explicit',
): ReadOptions['defaults'] {
  // RFC 8040, section 3.5.4: a leaf that is requested by name shows its default.
  if (datastore === 'data' && !isParent(node)) return 'report-all';
  if (datastore !== 'operational' || requested === 'trim') return requested;
  // RFC 8527, section 3.2.1: the operational datastore shows the values in use.
  return requested === 'report-all-tagged' ? 'tag-all' : 'report-all';
}

function onlyEntry([first = null, second]: Iterable<View>, path: Path): View {
  if (second === undefined) return [first];
  throw badRequest('XML cannot hold several entries at its top: name one, or get the parent', path);
}
