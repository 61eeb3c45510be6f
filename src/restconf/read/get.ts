import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  DataReader,
  holdsState,
  type ReadOptions,
  type ReadSource,
} from '../../management/index.js';
import type { Datastore } from '../../yang/datastore.js';
import { isCollection, isParent, nodeAt } from '../../yang/index.js';
import type { Path, SchemaNode, View, ViewObject } from '../../yang/index.js';
import { absent, badRequest, notFound } from '../errors.js';
import { replyEncoding } from '../media.js';
import { monitoringState } from '../monitoring.js';
import { checkPreconditions, isUnchanged, setValidators } from '../preconditions.js';
import { sendData } from '../send.js';
import { oneOf, originOf, parseQuery, type Target } from '../uri.js';
import { parseSelection } from './selection.js';

const readParameters = ['content', 'depth', 'fields', 'with-defaults'] as const;
const defaultsModes = ['explicit', 'trim', 'report-all', 'report-all-tagged'] as const;

/** GET and HEAD (RFC 8040, sections 4.2 and 4.3). */
export function get(datastore: Datastore, target: Target, reply: FastifyReply): void {
  const { request } = reply;
  const { schema } = datastore;
  const { path } = target;
  const node = nodeAt(schema, path);
  const encoding = replyEncoding(request);
  const query = parseQuery(request, readParameters);
  const selection = parseSelection(node, query);
  const content = oneOf('content', query.content, ['config', 'nonconfig', 'all']) ?? 'all';
  const mode = oneOf('with-defaults', query['with-defaults'], defaultsModes);
  const options = { content, defaults: defaultsFor(target, node, mode) };
  if (node.secret) throw notFound(`${node.name} is a secret, and is never returned`, path);
  if (content === 'config' && !node.config) throw absent(path);

  let view = new DataReader(sourceOf(datastore, target, request), options).read(path, selection);
  if (view === undefined) throw absent(path);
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

function hasStateIn({ datastore }: Target): boolean {
  return datastore === 'data' || datastore === 'operational';
}

function sourceOf(datastore: Datastore, target: Target, request: FastifyRequest): ReadSource {
  const { schema, running } = datastore;
  const stateOf = (path: Path): ViewObject | undefined =>
    path.length > 0
      ? datastore.stateOf(path)
      : { ...datastore.stateOf(path), ...monitoringState(schema, originOf(request)) };
  return { root: schema.root, running, stateOf: hasStateIn(target) ? stateOf : () => undefined };
}

function defaultsFor(
  { datastore }: Target,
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
