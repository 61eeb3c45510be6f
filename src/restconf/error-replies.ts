import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Schema, YangError } from '../yang/index.js';
import { errorsView, RestconfError, statusOf, toYangError } from './errors.js';
import { http } from './http.js';
import { acceptedEncoding, dataTypes } from './media.js';
import { sendData, structure } from './send.js';

/** Logs what is worth it, and sets the status and headers. The caller adds the body. */
export function refuse(reply: FastifyReply, thrown: unknown): YangError {
  const error = toYangError(thrown);
  const status = statusOf(error);
  const { method, url, user, ip } = reply.request;
  const fields = { user: user?.name, client: ip, method, url, status, tag: error.tag };
  if (error.cause) reply.log.error({ ...fields, err: error.cause }, 'request failed');
  else reply.log.debug(fields, 'request refused');
  reply.code(status).headers(error instanceof RestconfError ? error.headers : {});
  return error;
}

/** Answers in the encoding that the client wants, or else in JSON. */
export function sendError(schema: Schema, reply: FastifyReply, thrown: unknown): void {
  const errors = errorsView(refuse(reply, thrown));
  const encoding = acceptedEncoding(reply.request) ?? 'json';
  sendData(schema, reply, structure(schema, 'errors'), errors, encoding);
}

/** For what lies outside RESTCONF's routes, where no schema is at hand. */
export function sendJsonError(thrown: unknown, _: FastifyRequest, reply: FastifyReply): void {
  const body = asJson(refuse(reply, thrown));
  reply.type(dataTypes.json).send(body);
}

/** For a request so slow, large or garbled that HTTP itself gave up on it. */
export function answerBrokenRequest({ code }: { code: string }, socket: Socket): void {
  const error = brokenRequests.get(code) ?? notHttp;
  const body = asJson(error);
  const head = [
    `HTTP/1.1 ${error.status} ${http.STATUS_CODES[error.status]}`,
    `Content-Type: ${dataTypes.json}`,
    `Content-Length: ${body.length}`,
    'Cache-Control: no-cache',
    'Connection: close',
  ];
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${body.toString()}`);
  socket.destroy();
}

const notHttp = new RestconfError(400, 'malformed-message', 'the request is not valid HTTP');
const brokenRequests = new Map([
  [
    'ERR_HTTP_REQUEST_TIMEOUT',
    new RestconfError(408, 'resource-denied', 'the request took too long to arrive'),
  ],
  ['HPE_HEADER_OVERFLOW', new RestconfError(431, 'too-big', 'the URL and headers are too large')],
]);

function asJson(error: YangError): Buffer {
  return Buffer.from(`${JSON.stringify({ 'ietf-restconf:errors': errorsView(error) }, null, 2)}\n`);
}
