import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Datastore } from '../yang/datastore.js';
import { decodeMessage, nearMiss, quote, validateMessage, withDefaults } from '../yang/index.js';
import type { Rpc, Schema } from '../yang/index.js';
import { optionalBody } from './body.js';
import { notFound } from './errors.js';
import { replyEncoding } from './media.js';
import { serveResources } from './routes.js';
import { requireWriter } from './security/guard.js';
import { sendData } from './send.js';
import { apiRoot, parseQuery } from './uri.js';

const fullName = ({ module, name }: Rpc): string => `${module}:${name}`;

/** RFC 8040, sections 3.6 and 4.4.2. */
export function serveOperations(
  app: FastifyInstance,
  datastore: Datastore,
  readOnly: readonly string[],
): void {
  serveResources(app, [`${apiRoot}/operations/:name`], ({ params }) => {
    const rpc = rpcNamed(datastore.schema, (params as { name: string }).name);
    const changesNothing = readOnly.includes(fullName(rpc));
    return {
      async POST(request, reply) {
        if (!changesNothing) requireWriter(request);
        const fields = { user: request.user?.name, client: request.ip, operation: fullName(rpc) };
        request.log[changesNothing ? 'debug' : 'info'](fields, 'operation invoked');
        await invoke(datastore, rpc, request, reply);
      },
    };
  });
}

function rpcNamed({ rpcs }: Schema, name: string): Rpc {
  const rpc = rpcs.find((candidate) => fullName(candidate) === name);
  if (rpc) return rpc;
  const guess = nearMiss(name, rpcs.map(fullName));
  const hint = guess ? `did you mean "${guess}"?` : `${apiRoot}/operations lists them`;
  throw notFound(`there is no operation ${quote(name)}; ${hint}`);
}

async function invoke(
  datastore: Datastore,
  rpc: Rpc,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const { schema } = datastore;
  const clientLeft = new AbortController();
  reply.raw.once('close', () => reply.raw.writableFinished || clientLeft.abort());
  const encoding = replyEncoding(request);
  parseQuery(request, []);
  const document = await optionalBody(request);
  const input = document?.children.length ? decodeMessage(schema, document, rpc.input) : {};
  validateMessage(rpc.input, input);

  // While the timeout has a listener it closes nothing: this silence is ours, not the client's.
  const keepWaiting = (): void => {};
  reply.raw.on('timeout', keepWaiting);
  try {
    const output = await datastore.invoke(
      rpc.name,
      withDefaults(rpc.input, input),
      clientLeft.signal,
    );
    if (rpc.output.children.length === 0) reply.code(204).send();
    else sendData(schema, reply, rpc.output, output ?? {}, encoding);
  } catch (error) {
    if (!clientLeft.signal.aborted) throw error;
    reply.hijack();
  } finally {
    reply.raw.off('timeout', keepWaiting);
  }
}
