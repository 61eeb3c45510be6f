import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text as readText } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { schema as agentSchema } from '../../src/model/generated/schema.js';
import { createServer, restconf, type RestconfServerOptions } from '../../src/restconf/index.js';
import { decodeObject, formatResource, validate } from '../../src/yang/index.js';

export const json = 'application/yang-data+json';
export const xml = 'application/yang-data+xml';
export const agentXmlns = `xmlns="${agentSchema.modules.find(({ name }) => name === 'twamp-agent')?.namespace}"`;

export const data = '/restconf/data';
export const light = `${data}/twamp-agent:agent/light`;

export const session = (name: string, more = {}) => ({ name, reflector: '127.0.0.1', ...more });
export const withSessions = (...sessions: object[]) => ({
  'twamp-agent:agent': { light: { session: sessions } },
});

export const basic = (name: string, password: string) => ({
  authorization: `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`,
});

interface Options extends Partial<RestconfServerOptions> {
  schema?: typeof agentSchema;
  config?: object;
  /** The state of the node with this resource path, such as `/twamp-agent:agent`. */
  state?: (resource: string) => object | undefined;
  invoke?: (rpc: string, input: object, signal: AbortSignal) => Promise<object | undefined>;
  /** The authority of `tlsCert`. */
  ca?: string;
}

/** A datastore that validates like the agent's, measures nothing, and records what is asked of it. */
function testDatastore({ schema = agentSchema, config = {}, state, invoke }: Options) {
  const listeners = new Set<(notification: object) => void>();
  return {
    schema,
    running: decodeObject(schema, config),
    lastModified: new Date('2026-01-01T00:00:00Z'),
    origins: [] as object[],
    asked: [] as string[],
    listeners,
    prepare: () => setImmediate(),
    commit(next, origin) {
      validate(schema, next, this.running);
      if (next !== this.running) Object.assign(this, { running: next, lastModified: new Date() });
      this.origins.push(origin);
    },
    stateOf(path) {
      this.asked.push(formatResource(path));
      return state?.(formatResource(path));
    },
    invoke,
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    notify(name: string, body: object, time = new Date()) {
      for (const listener of listeners) listener({ name, time, body });
    },
  };
}

/** Serves RESTCONF, the health routes and a page on a loopback port until the test ends. */
export async function startRestconf(options: Options = {}) {
  const logs: Record<string, unknown>[] = [];
  const log = pino({ level: 'debug' }, { write: (line) => logs.push(JSON.parse(line)) });
  const datastore = testDatastore(options);
  const app = await createServer({ host: '127.0.0.1', log, ...options });
  await app.register(restconf, { datastore, readOnlyOperations: ['twamp-agent:get-history'] });
  for (const url of ['/healthz', '/readyz', '/metrics', '/']) app.get(url, async () => 'fine');
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => app.close());

  /** Resolves once the headers are in. The path goes out exactly as it is given. */
  async function open(method: string, path: string, body?: unknown, headers = {}, more = {}) {
    const isRaw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
    const content = isRaw ? body : JSON.stringify(body);
    const framing = content !== undefined && {
      'content-type': String(content).startsWith('<') ? xml : json,
      'content-length': Buffer.byteLength(content),
    };
    const all = { method, path, headers: { ...framing, ...headers }, ca: options.ca };
    const outgoing = (options.ca ? https : http).request(url, { agent: false, ...all, ...more });
    const [response] = await once(outgoing.end(content), 'response');
    outgoing.on('error', () => {});
    return response as http.IncomingMessage;
  }

  async function request(...args: Parameters<typeof open>) {
    const response = await open(...args);
    const text = await readText(response);
    const body = text.startsWith('{') ? JSON.parse(text) : undefined;
    const error = body?.['ietf-restconf:errors']?.error[0];
    return { status: response.statusCode, headers: response.headers, text, body, error };
  }

  return {
    app,
    url,
    port: Number(new URL(url).port),
    datastore,
    logs,
    open,
    request,
    get: (path: string, headers = {}, more = {}) => request('GET', path, undefined, headers, more),
    sessions: () => datastore.running['twamp-agent:agent']?.light?.session ?? [],
  };
}

/** XML without its indentation. */
export const compact = (text: string) => text.replace(/>\s+</g, '><').trim();
