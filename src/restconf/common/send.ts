// Sends data and errors in the encoding that the client accepts.
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { encodeJson, encodeXml, streamInTurns } from '../../yang/index.js';
import type {
  ContainerNode,
  EncodeOptions,
  Schema,
  SchemaNode,
  View,
  YangError,
} from '../../yang/index.js';
import { errorsView, RestconfError, httpStatusOf, toYangError } from './errors.js';
import {
  acceptedEncoding,
  dataMediaTypes,
  type DataEncoding,
  replyEncoding,
} from './media-types.js';

/**
 * How much is encoded in one turn of the event loop: about 10 ms of work. With less, a large read
 * from a busy agent would spend most of its time waiting for its next turn.
 */
const charactersPerTurn = 120_000;

/** The schema node of a message that RESTCONF itself defines, such as `errors`. */
export function structureNamed(schema: Schema, name: string): ContainerNode {
  const node = schema.structures.find((candidate) => candidate.name === name);
  if (!node) throw new Error(`the schema lacks the structure ${name}`);
  return node;
}

export function encodeData(
  schema: Schema,
  node: SchemaNode,
  value: View,
  encoding: DataEncoding,
  options?: EncodeOptions,
): Generator<string, unknown> {
  return encoding === 'json'
    ? encodeJson(node, value, options)
    : encodeXml(schema, node, value, options);
}

/**
 * A reply of one chunk is sent whole. A longer reply is encoded only as fast as the client reads.
 */
export function sendData(
  schema: Schema,
  reply: FastifyReply,
  node: SchemaNode,
  value: View,
  encoding = replyEncoding(reply.request),
): void {
  const chunks = encodeData(schema, node, value, encoding);
  const [first, second] = [chunks.next(), chunks.next()];
  const start = [first, second].map((chunk) => (chunk.done ? '' : chunk.value)).join('');
  reply.type(dataMediaTypes[encoding]).header('vary', 'Accept');
  if (second.done) reply.send(Buffer.from(start));
  else if (reply.request.method === 'HEAD') reply.send(Readable.from([]));
  else reply.send(streamOf(reply, start, chunks));
}

/** Once the status has gone out, a failure can only break the connection and be logged. */
function streamOf({ log, request }: FastifyReply, start: string, rest: Iterator<string>): Readable {
  const stream = streamInTurns({ next: () => joinChunks(rest) });
  stream.push(start);
  return stream.on('error', (error) =>
    log.error({ url: request.url, err: error }, 'reply broken off'),
  );
}

function joinChunks(chunks: Iterator<string>): IteratorResult<string> {
  let value = '';
  while (value.length < charactersPerTurn) {
    const next = chunks.next();
    if (next.done) break;
    value += next.value;
  }
  return value === '' ? { done: true, value } : { value };
}

/** Logs an error, and sets the reply's status and headers. The caller adds the body. */
export function prepareErrorReply(reply: FastifyReply, thrown: unknown): YangError {
  const error = toYangError(thrown);
  const status = httpStatusOf(error);
  const { method, url, user, ip } = reply.request;
  const fields = { user: user?.name, client: ip, method, url, status, tag: error.tag };
  if (error.cause) reply.log.error({ ...fields, err: error.cause }, 'request failed');
  else reply.log.debug(fields, 'request refused');
  reply.code(status).headers(error instanceof RestconfError ? error.headers : {});
  return error;
}

/** Sends an error in the encoding that the client accepts, or else in JSON. */
export function sendError(schema: Schema, reply: FastifyReply, thrown: unknown): void {
  const errors = errorsView(prepareErrorReply(reply, thrown));
  const encoding = acceptedEncoding(reply.request) ?? 'json';
  sendData(schema, reply, structureNamed(schema, 'errors'), errors, encoding);
}
