import type { FastifyRequest } from 'fastify';
import { RestconfError } from './errors.js';

export type DataEncoding = 'json' | 'xml';

export const dataMediaTypes = {
  json: 'application/yang-data+json',
  xml: 'application/yang-data+xml',
};
const patchMediaTypes = { json: 'application/yang-patch+json', xml: 'application/yang-patch+xml' };
export const acceptPatch = [
  ...Object.values(dataMediaTypes),
  ...Object.values(patchMediaTypes),
].join(', ');

/** The plain types are not RESTCONF's, but ONOS and people with curl send them. */
const mediaTypesByEncoding: Record<DataEncoding, readonly string[]> = {
  json: [dataMediaTypes.json, patchMediaTypes.json, 'application/json'],
  xml: [dataMediaTypes.xml, patchMediaTypes.xml, 'application/xml', 'text/xml'],
};

function contentType({ headers }: FastifyRequest): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}

export function isYangPatch(request: FastifyRequest): boolean {
  return Object.values(patchMediaTypes).includes(contentType(request));
}

export function bodyEncoding(request: FastifyRequest): DataEncoding | undefined {
  const type = contentType(request);
  return (['json', 'xml'] as const).find((encoding) =>
    mediaTypesByEncoding[encoding].includes(type),
  );
}

/**
 * The encoding that Accept prefers, or in a tie that of the request's body (RFC 8040, section 5.2).
 */
export function acceptedEncoding(request: FastifyRequest): DataEncoding | undefined {
  const [json, xml] = [
    acceptWeight(request, mediaTypesByEncoding.json),
    acceptWeight(request, mediaTypesByEncoding.xml),
  ];
  if (json !== xml) return json > xml ? 'json' : 'xml';
  return json > 0 ? (bodyEncoding(request) ?? 'json') : undefined;
}

export function replyEncoding(request: FastifyRequest): DataEncoding {
  const encoding = acceptedEncoding(request);
  if (encoding) return encoding;
  throw notAcceptable(`${dataMediaTypes.json} or ${dataMediaTypes.xml}`);
}

export function notAcceptable(offered: string): RestconfError {
  return new RestconfError(406, 'invalid-value', `the Accept header must allow ${offered}`);
}

/**
 * The weight that Accept gives a format with these media types. The most specific range decides
 * (RFC 9110, section 12.5.1). A wildcard's weight is lowered slightly, so that a named type wins a
 * tie.
 */
export function acceptWeight({ headers }: FastifyRequest, types: readonly string[]): number {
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
