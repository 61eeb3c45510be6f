import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { encodeJson, encodeXml, streamInTurns } from '../yang/index.js';
import type { ContainerNode, EncodeOptions, Schema, SchemaNode, View } from '../yang/index.js';
import { dataTypes, type Encoding, replyEncoding } from './media.js';

/** About ten milliseconds' work. With less, a busy agent's long turns would draw a read out. */
const charactersPerTurn = 120_000;

/** One of RESTCONF's own messages, such as `errors`. */
export function structure(schema: Schema, name: string): ContainerNode {
  const node = schema.structures.find((candidate) => candidate.name === name);
  if (!node) throw new Error(`the schema lacks the structure ${name}`);
  return node;
}

export function encode(
  schema: Schema,
  node: SchemaNode,
  value: View,
  encoding: Encoding,
  options?: EncodeOptions,
): Generator<string, unknown> {
  return encoding === 'json'
    ? encodeJson(node, value, options)
    : encodeXml(schema, node, value, options);
}

/** A reply of one chunk goes out whole. A longer one is made only as fast as the client reads. */
export function sendData(
  schema: Schema,
  reply: FastifyReply,
  node: SchemaNode,
  value: View,
  encoding = replyEncoding(reply.request),
): void {
  const chunks = encode(schema, node, value, encoding);
  const [first, second] = [chunks.next(), chunks.next()];
  const start = [first, second].map((chunk) => (chunk.done ? '' : chunk.value)).join('');
  reply.type(dataTypes[encoding]).header('vary', 'Accept');
  if (second.done) reply.send(Buffer.from(start));
  else if (reply.request.method === 'HEAD') reply.send(Readable.from([]));
  else reply.send(streamOf(reply, start, chunks));
}

/** Once the status has gone out, a failure can only break the connection and be logged. */
function streamOf({ log, request }: FastifyReply, start: string, rest: Iterator<string>): Readable {
  const stream = streamInTurns({ next: () => gather(rest) });
  stream.push(start);
  return stream.on('error', (error) =>
    log.error({ url: request.url, err: error }, 'reply broken off'),
  );
}

function gather(chunks: Iterator<string>): IteratorResult<string> {
  let value = '';
  while (value.length < charactersPerTurn) {
    const next = chunks.next();
    if (next.done) break;
    value += next.value;
  }
  return value === '' ? { done: true, value } : { value };
}
