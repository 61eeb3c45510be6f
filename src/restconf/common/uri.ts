import type { FastifyRequest } from 'fastify';
import { datastoreNames } from '../../management/index.js';
import { parsePath, type Path, quote, type Schema, YangError } from '../../yang/index.js';
import { badRequest, notFound } from './errors.js';

export const apiRoot = '/restconf';

/** A data resource, or a whole datastore. */
export interface DataResource {
  /** `data` is RFC 8040's own datastore, which combines configuration and state. */
  readonly datastore: 'data' | (typeof datastoreNames)[number];
  /** The URL path of the datastore. */
  readonly base: string;
  readonly path: Path;
}

/** Works on the raw URL: after decoding, `%2F` and `%2C` in a key would look like separators. */
export function parseDataResource(schema: Schema, url: string): DataResource {
  const [kind, ...segments] = segmentsOf(url);
  if (kind === 'data') {
    return { datastore: 'data', base: `${apiRoot}/data`, path: resolve(schema, segments) };
  }
  const identities = datastoreNames.map((name) => `ietf-datastores:${name}`);
  const identity = unescape(segments.shift() ?? '');
  const datastore = datastoreNames[identities.indexOf(identity)];
  if (!datastore) throw notFound(`the datastores are ${identities.join(', ')}`);
  return { datastore, base: `${apiRoot}/ds/${identity}`, path: resolve(schema, segments) };
}

/** The path segments after the API root. The URL may be absolute (RFC 9112, section 3.2.2). */
function segmentsOf(url: string): string[] {
  const [path = ''] = url.replace(/^https?:\/\/[^/]*/i, '').split('?');
  return path.split('/').slice(2);
}

function resolve(schema: Schema, segments: readonly string[]): Path {
  try {
    return parsePath(schema, segments.join('/'));
  } catch (error) {
    const isUnknown = error instanceof YangError && error.tag === 'unknown-element';
    throw isUnknown ? notFound(error.message, error.path) : error;
  }
}

/** The query parameters. Unknown and repeated names are refused (RFC 8040, section 4.8). */
export function parseQuery<Name extends string>(
  { url, method }: FastifyRequest,
  allowed: readonly Name[],
): Partial<Record<Name, string>> {
  const query: Partial<Record<Name, string>> = {};
  const pairs = url.includes('?') ? url.slice(url.indexOf('?') + 1).split('&') : [];
  for (const pair of pairs.filter((text) => text !== '')) {
    const [written = '', ...value] = pair.split('=').map(unescape);
    const name = allowed.find((candidate) => candidate === written);
    if (!name) {
      const takes = allowed.length > 0 ? `only ${allowed.join(', ')}` : 'none';
      throw badRequest(
        `unexpected query parameter ${quote(written)}: this ${method} takes ${takes}`,
      );
    }
    if (name in query) throw badRequest(`the query parameter ${name} is given twice`);
    query[name] = value.join('=');
  }
  return query;
}

export function parseChoice<Value extends string>(
  name: string,
  text: string | undefined,
  values: readonly Value[],
): Value | undefined {
  const value = values.find((candidate) => candidate === text);
  if (value !== undefined || text === undefined) return value;
  throw badRequest(`${name} must be one of ${values.join(', ')}, not ${quote(text)}`);
}

/** The scheme and authority by which the client reached us. */
export function originOf({ protocol, host }: FastifyRequest): string {
  return URL.parse(`${protocol}://${host}`)?.origin ?? '';
}

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw badRequest('the URL has a bad percent escape; write "%" as %25');
  }
}
