// How the server describes itself: the API root, its capabilities, and its modules.
import type { FastifyInstance } from 'fastify';
import { applySelection, type LocateSource, yangLibraryState } from '../../management/index.js';
import type {
  ContainerNode,
  LeafNode,
  Module,
  Schema,
  SchemaNode,
  Submodule,
  View,
  ViewObject,
} from '../../yang/index.js';
import { notFound } from '../common/errors.js';
import { streamName, streamUrl } from './event-streams.js';
import { parseSelection } from './fields-and-depth.js';
import { serveResources } from '../common/routes.js';
import { sendData, structureNamed } from '../common/send.js';
import { apiRoot, parseQuery } from '../common/uri.js';

// go-restconf finds the link only if it is written with single quotes.
const hostMeta = `<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>
  <Link rel='restconf' href='${apiRoot}'/>
</XRD>
`;

const capabilities = [
  'defaults:1.0?basic-mode=explicit',
  'depth:1.0',
  'fields:1.0',
  'with-defaults:1.0',
  'with-operational-defaults:1.0',
  'yang-patch:1.0',
].map((name) => `urn:ietf:params:restconf:capability:${name}`);

const sourceUrl = ({ name, revision }: Module | Submodule): string =>
  `${apiRoot}/yang/${name}@${revision}.yang`;

/** Serves host-meta, the API root and the modules' source (RFC 8040, section 3). */
export function serveDiscovery(app: FastifyInstance, schema: Schema): void {
  serveResources(app, ['/.well-known/host-meta'], () => ({
    GET: (_request, reply) => void reply.type('application/xrd+xml').send(hostMeta),
  }));

  const root = structureNamed(schema, 'restconf');
  const version = schema.modules.find(({ name }) => name === 'ietf-yang-library')?.revision ?? '';
  const serve = (url: string, node: SchemaNode, value: View): void =>
    serveResources(app, [url, `${url}/`], () => ({
      GET(request, reply) {
        const selection = parseSelection(node, parseQuery(request, ['depth', 'fields']));
        sendData(schema, reply, node, applySelection(node, value, selection));
      },
    }));
  serve(apiRoot, root, { data: {}, operations: {}, 'yang-library-version': version });
  serve(
    `${apiRoot}/yang-library-version`,
    syntheticLeaf(root.module, 'yang-library-version', 'string'),
    version,
  );

  const operations: ContainerNode = {
    ...root,
    name: 'operations',
    children: schema.rpcs.map(({ module, name }) => syntheticLeaf(module, name, 'empty')),
  };
  const available = operations.children.map(({ member }) => [member, [null]] as const);
  serve(`${apiRoot}/operations`, operations, Object.fromEntries(available));

  const files = schema.modules.flatMap((module) => [module, ...(module.submodules ?? [])]);
  serveResources(app, [`${apiRoot}/yang/:file`], ({ params }) => {
    const url = `${apiRoot}/yang/${(params as { file: string }).file}`;
    const source = files.find((file) => sourceUrl(file) === url)?.source;
    if (!source) throw notFound('no such module here; ietf-yang-library gives the locations');
    return { GET: (_request, reply) => void reply.type('application/yang').send(source) };
  });

  serveResources(app, [`${apiRoot}/*`], () => {
    const known = ['data', 'ds/DATASTORE', 'operations', `streams/${streamName}/json`];
    throw notFound(`no such resource; try ${known.map((each) => `${apiRoot}/${each}`).join(', ')}`);
  });
}

/** A schema node with which to encode a leaf that has no top-level node in the schema. */
function syntheticLeaf(module: string, name: string, base: 'string' | 'empty'): LeafNode {
  const type = { base, accepts: () => false };
  return { kind: 'leaf', module, name, member: `${module}:${name}`, config: false, type };
}

/** The top-level state in which the server describes itself. Its URLs start with `origin`. */
export function monitoringState(schema: Schema, origin: string): ViewObject {
  const locate: LocateSource = (file) =>
    file.source === undefined ? undefined : origin + sourceUrl(file);
  return {
    'ietf-restconf-monitoring:restconf-state': restconfState(origin),
    ...yangLibraryState(schema, locate),
  };
}

/** The `restconf-state` container (RFC 8040, section 9). */
function restconfState(origin: string): ViewObject {
  const stream = {
    name: streamName,
    description: 'Every notification, as it happens',
    'replay-support': false,
    access: (['json', 'xml'] as const).map((encoding) => ({
      encoding,
      location: origin + streamUrl(encoding),
    })),
  };
  return { capabilities: { capability: capabilities }, streams: { stream: [stream] } };
}
