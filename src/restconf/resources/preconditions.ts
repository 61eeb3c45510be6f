// Conditional requests (RFC 9110, section 13), and the validators ETag and Last-Modified.
import { randomBytes } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Datastore } from '../../yang/datastore.js';
import { getAt, type Path } from '../../yang/index.js';
import { RestconfError } from '../common/errors.js';
import { replyEncoding } from '../common/media-types.js';
import { isReadRequest } from '../common/routes.js';

// Trees are immutable and share what an edit leaves alone, so an object's identity is its version.
// Unlike a hash, a number costs nothing for a large object and reveals nothing of a secret in it.
const versions = new WeakMap<object, string>();
/** Keeps the tags of one process from matching after a restart. */
const processNonce = randomBytes(6).toString('hex');
let versionCount = 0;

/** A leaf or an empty container has the version of the nearest object above it. */
function versionOf({ running }: Datastore, path: Path): string {
  let object: object = running;
  for (const step of path) {
    const inner = getAt(object as typeof running, [step]);
    if (typeof inner !== 'object') break;
    object = inner;
  }
  const version = versions.get(object) ?? `${processNonce}-${++versionCount}`;
  versions.set(object, version);
  return version;
}

/** Each encoding has a tag of its own (RFC 8040, section 3.4.1.2). */
const entityTag = (version: string, encoding: string): string => `"${version}-${encoding}"`;

function validatorsOf(
  datastore: Datastore,
  request: FastifyRequest,
  path: Path,
): OutgoingHttpHeaders {
  return {
    etag: entityTag(versionOf(datastore, path), replyEncoding(request)),
    'last-modified': datastore.lastModified.toUTCString(),
    vary: 'Accept',
  };
}

export function setValidators(datastore: Datastore, reply: FastifyReply, path: Path): void {
  reply.headers(validatorsOf(datastore, reply.request, path));
}

/** Refuses a request whose conditions do not hold (RFC 9110, section 13.2.2). */
export function checkPreconditions(
  datastore: Datastore,
  request: FastifyRequest,
  path: Path,
  exists: boolean,
): void {
  const { 'if-match': wanted, 'if-none-match': unwanted } = request.headers;
  const matches = (tags: string[]): boolean => {
    const current = ['json', 'xml'].map((each) => entityTag(versionOf(datastore, path), each));
    return exists && tags.some((tag) => tag === '*' || current.includes(tag));
  };
  // With the current validators, as in RFC 8040, appendix B.2.2.
  const failure = (message: string): RestconfError => {
    const headers = exists ? validatorsOf(datastore, request, path) : {};
    return new RestconfError(412, 'operation-failed', message, { path, headers });
  };

  if (wanted !== undefined && !matches(tagsIn(wanted))) {
    const cause = exists ? 'has changed, so read it again' : 'does not exist';
    throw failure(`If-Match does not hold: the resource ${cause}`);
  }
  if (
    wanted === undefined &&
    lastModifiedMs(datastore) > headerDateMs(request, 'if-unmodified-since')
  ) {
    throw failure('If-Unmodified-Since does not hold: the configuration has changed since');
  }
  if (unwanted !== undefined && !isReadRequest(request) && matches(weakTagsIn(unwanted))) {
    throw failure('If-None-Match does not hold: the resource exists');
  }
}

/** Whether the client already has the configuration that it asks for. */
export function isUnchanged(datastore: Datastore, request: FastifyRequest, path: Path): boolean {
  const known = request.headers['if-none-match'];
  if (known === undefined) {
    return lastModifiedMs(datastore) <= headerDateMs(request, 'if-modified-since');
  }
  const current = entityTag(versionOf(datastore, path), replyEncoding(request));
  return weakTagsIn(known).some((tag) => tag === '*' || tag === current);
}

const tagsIn = (header: string): string[] => header.split(',').map((tag) => tag.trim());
const weakTagsIn = (header: string): string[] =>
  tagsIn(header).map((tag) => tag.replace(/^W\//, ''));

/** Rounded down to whole seconds, like HTTP's dates. */
const lastModifiedMs = ({ lastModified }: Datastore): number =>
  Date.parse(lastModified.toUTCString());

/** The only form of HTTP date that names no zone (RFC 9110, section 5.6.7). */
const asctimeDate = /^\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

/** NaN, which fails every comparison, for a header that is absent or not a date. */
function headerDateMs(request: FastifyRequest, name: `if-${'un' | ''}modified-since`): number {
  const text = request.headers[name] ?? '';
  if (asctimeDate.test(text)) return Date.parse(`${text} GMT`);
  return text.endsWith(' GMT') ? Date.parse(text) : NaN;
}
