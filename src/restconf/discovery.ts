import type { FastifyInstance } from 'fastify';
import type { ContainerNode, LeafNode, Schema, SchemaNode, View } from '../yang/index.js';
import { notFound } from './errors.js';
import { streamName } from './event-streams.js';
import { sourceUrl } from './monitoring.js';
import { parseSelection, select } from './read/selection.js';
import { serveResources } from './routes.js';
import { sendData, structure } from './send.js';
import { apiRoot, parseQuery } from './uri.js';

// go-restconf finds the link only if it is written with single quotes.
const hostMeta = `<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>
  <Link rel='restconf' href='${apiRoot}'/>
</XRD>
`;

/** What a client reads first: the way to the API, its root, and the modules (RFC 8040, section 3). */
export function serveDiscovery(app: FastifyInstance, schema: Schema): void {
  serveResources(app, ['/.well-known/host-meta'], () => ({
    GET: (_request, reply) => void reply.type('application/xrd+xml').send(hostMeta),
  }));

  const root = structure(schema, 'restconf');
  const version = schema.modules.find(({ name }) => name === 'ietf-yang-library')?.revision ?? '';
  const serve = (url: string, node: SchemaNode, value: View): void =>
    serveResources(app, [url, `${url}/`], () => ({
      GET(request, reply) {
        const selection = parseSelection(node, parseQuery(request, ['depth', 'fields']));
        sendData(schema, reply, node, select(node, value, selection));
      },
    }));
  serve(apiRoot, root, { data: {}, operations: {}, 'yang-library-version': version });
  serve(
    `${apiRoot}/yang-library-version`,
    leaf(root.module, 'yang-library-version', 'string'),
    version,
  );

  const operations: ContainerNode = {
    ...root,
    name: 'operations',
    children: schema.rpcs.map(({ module, name }) => leaf(module, name, 'empty')),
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

function leaf(module: string, name: string, base: 'string' | 'empty'): LeafNode {
  const type = { base, accepts: () => false };
  return { kind: 'leaf', module, name, member: `${module}:${name}`, config: false, type };
}
