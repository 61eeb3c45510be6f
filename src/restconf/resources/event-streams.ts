import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Datastore, Notification } from '../../yang/datastore.js';
import type { Schema } from '../../yang/index.js';
import { RestconfError } from '../common/errors.js';
import { restconfLimits } from '../common/limits.js';
import { type DataEncoding, notAcceptable, acceptWeight } from '../common/media-types.js';
import { serveResources } from '../common/routes.js';
import { encodeData } from '../common/send.js';
import { apiRoot, parseQuery } from '../common/uri.js';

export const streamName = 'NETCONF';
export const streamUrl = (encoding: DataEncoding): string =>
  `${apiRoot}/streams/${streamName}/${encoding}`;

const eventStreamType = 'text/event-stream';
const notificationNamespace = 'urn:ietf:params:xml:ns:netconf:notification:1.0';
/** A comment line, which keeps proxies and our own timeout from ending a quiet stream. */
const heartbeat = Buffer.from(':\n\n');
const heartbeatPeriodMs = 15_000;

/** Notifications as Server-Sent Events (RFC 8040, section 6). */
export function serveEventStreams(app: FastifyInstance, datastore: Datastore): void {
  for (const encoding of ['json', 'xml'] as const) {
    const stream = new EventStream(datastore, encoding);
    serveResources(app, [streamUrl(encoding)], () => ({
      GET(request, reply) {
        parseQuery(request, []);
        if (acceptWeight(request, [eventStreamType]) === 0) throw notAcceptable(eventStreamType);
        if (request.method === 'HEAD') reply.type(eventStreamType).send();
        else stream.add(reply);
      },
    }));
  }
}

/**
 * Encodes each notification once for all the stream's readers, and subscribes only while there are
 * any.
 */
class EventStream {
  private readonly readers = new Set<FastifyReply>();
  private stop: (() => void) | undefined;

  constructor(
    private readonly datastore: Datastore,
    private readonly encoding: DataEncoding,
  ) {}

  add(reply: FastifyReply): void {
    if (this.readers.size >= restconfLimits.streamReaders) {
      const message = `this stream already has ${restconfLimits.streamReaders} readers`;
      throw new RestconfError(409, 'resource-denied', message);
    }
    reply.hijack();
    if (reply.raw.destroyed) return;
    reply.raw.writeHead(200, { 'content-type': eventStreamType, 'cache-control': 'no-cache' });
    reply.raw.write(heartbeat);
    reply.raw.once('close', () => this.remove(reply));
    this.readers.add(reply);
    this.stop ??= this.start();
  }

  private start(): () => void {
    const timer = setInterval(() => this.send(heartbeat), heartbeatPeriodMs);
    const unsubscribe = this.datastore.subscribe((notification) => {
      const text = encodeNotification(this.datastore.schema, notification, this.encoding);
      this.send(Buffer.from(`data: ${text}\n\n`));
    });
    return () => {
      clearInterval(timer);
      unsubscribe();
    };
  }

  private send(event: Buffer): void {
    for (const reply of this.readers) {
      if (reply.raw.writableLength <= restconfLimits.eventBacklogBytes) reply.raw.write(event);
      else this.cutOff(reply);
    }
  }

  private cutOff(reply: FastifyReply): void {
    const { user, ip } = reply.request;
    reply.log.warn({ user: user?.name, client: ip }, 'cut off a slow reader of the event stream');
    reply.raw.destroy();
    this.remove(reply);
  }

  private remove(reply: FastifyReply): void {
    this.readers.delete(reply);
    if (this.readers.size > 0) return;
    this.stop?.();
    this.stop = undefined;
  }
}

/** A notification in its envelope (RFC 8040, section 6.4), on one line. */
function encodeNotification(
  schema: Schema,
  { name, time, body }: Notification,
  encoding: DataEncoding,
): string {
  const node = schema.notifications.find((candidate) => candidate.name === name);
  if (!node) throw new Error(`the schema lacks the notification ${name}`);
  const content = [...encodeData(schema, node, body, encoding, { compact: true })].join('');
  const eventTime = time.toISOString();
  return encoding === 'json'
    ? `{"ietf-restconf:notification":{"eventTime":"${eventTime}",${content.slice(1)}}`
    : `<notification xmlns="${notificationNamespace}"><eventTime>${eventTime}</eventTime>${content}</notification>`;
}
