import type { FastifyRequest } from 'fastify';
import { RestconfError } from './errors.js';

export type Encoding = 'json' | 'xml';

export const dataTypes = { json: 'application/yang-data+json', xml: 'application/yang-data+xml' };
const patchTypes = { json: 'application/yang-patch+json', xml: 'application/yang-patch+xml' };
export const acceptPatch = [...Object.values(dataTypes), ...Object.values(patchTypes)].join(', ');

/** The plain types are not RESTCONF's, but ONOS and people with curl send them. */
const typesOf: Record<Encoding, readonly string[]> = {
  json: [dataTypes.json, patchTypes.json, 'application/json'],
  xml: [dataTypes.xml, patchTypes.xml, 'application/xml', 'text/xml'],
};

function contentType({ headers }: FastifyRequest): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}

export function isYangPatch(request: FastifyRequest): boolean {
  return Object.values(patchTypes).includes(contentType(request));
}

export function bodyEncoding(request: FastifyRequest): Encoding | undefined {
  const type = contentType(request);
  return (['json', 'xml'] as const).find((encoding) => typesOf[encoding].includes(type));
}

/**
 * The encoding that Accept prefers, or in a tie that of the request's body (RFC 8040, section 5.2).
 */
export function acceptedEncoding(request: FastifyRequest): Encoding | undefined {
  const [json, xml] = [quality(request, typesOf.json), quality(request, typesOf.xml)];
  if (json !== xml) return json > xml ? 'json' : 'xml';
  return json > 0 ? (bodyEncoding(request) ?? 'json') : undefined;
}

export function replyEncoding(request: FastifyRequest): Encoding {
  const encoding = acceptedEncoding(request);
  if (encoding) return encoding;
  throw notAcceptable(`${dataTypes.json} or ${dataTypes.xml}`);
}

export function notAcceptable(offered: string): RestconfError {
  return new RestconfError(406, 'invalid-value', `the Accept header must allow ${offered}`);
}

/**
 * The weight that Accept gives a format with these media types. The most specific range decides
 * (RFC 9110, section 12.5.1). A wildcard's weight is lowered slightly, so that a named type wins a
 * tie.
 */
export function quality({ headers }: FastifyRequest, types: readonly string[]): number {
  const ranges = (headers.accept?.trim() || '*/*').toLowerCase().split(',').map(parseRange);
  const family = `${types[0]?.split('/')[0]}/*`;
  for (const [rank, names] of [types, [family], ['*/*']].entries()) {
    const weights = ranges.filter(({ type }) => names.includes(type)).map(({ weight }) => weight);
    if (weights.length > 0) return Math.max(...weights) * (1 - rank / 10_000);
  }
  return 0;
}

function parseRange(range: string): { type: string; weight: number } {
  const [type = '', ...parameters] = range.split(';').map((part) => part.trim());
  const weight = parameters.find((parameter) => /^q=\d?\.?\d+$/.test(parameter));
  return { type, weight: weight ? Number(weight.slice(2)) : 1 };
}
