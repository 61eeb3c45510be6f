import { isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type Element, parseDocument, YangError } from '../../yang/index.js';
import { badRequest, RestconfError, unsupportedType } from './errors.js';
import { bodyEncoding, isYangPatch } from './media-types.js';

/** Leaves every body unparsed, so a Content-Type without a body, as Ansible sends, is harmless. */
export function keepBodiesRaw(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
}

export async function optionalBody(request: FastifyRequest): Promise<Element | undefined> {
  const { body, headers, method } = request;
  if (!Buffer.isBuffer(body) || body.length === 0) return undefined;
  const encoding = bodyEncoding(request);
  if (!encoding || (isYangPatch(request) && method !== 'PATCH')) throw unsupportedType();
  if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new RestconfError(415, 'invalid-value', 'send the body without Content-Encoding');
  }
  if (!isUtf8(body)) throw new YangError('malformed-message', 'the body is not UTF-8');
  const document = await parseDocument(new TextDecoder().decode(body), encoding);
  // Parsing and decoding a large body each take a while, so the event loop gets a turn in between.
  await setImmediate();
  return document;
}

export async function requiredBody(request: FastifyRequest): Promise<Element> {
  const document = await optionalBody(request);
  if (!document) throw badRequest(`${request.method} needs a body`);
  return document;
}
