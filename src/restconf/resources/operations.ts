import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { authoriseOperation, decodeInput, qualifiedRpcName } from '../../management/index.js';
import type { Datastore } from '../../yang/datastore.js';
import { nearMiss, quote } from '../../yang/index.js';
import type { Rpc, Schema } from '../../yang/index.js';
import { optionalBody } from '../common/body.js';
import { notFound } from '../common/errors.js';
import { replyEncoding } from '../common/media-types.js';
import { serveResources } from '../common/routes.js';
import { sendData } from '../common/send.js';
import { apiRoot, parseQuery } from '../common/uri.js';

/** The operation resources, which invoke rpcs (RFC 8040, sections 3.6 and 4.4.2). */
export function serveOperations(
  app: FastifyInstance,
  datastore: Datastore,
  readOnlyOperations: readonly string[],
): void {
  serveResources(app, [`${apiRoot}/operations/:name`], ({ params }) => {
    const rpc = rpcNamed(datastore.schema, (params as { name: string }).name);
    return {
      async POST(request, reply) {
        authoriseOperation(request, rpc, readOnlyOperations);
        await invoke(datastore, rpc, request, reply);
      },
    };
  });
}

function rpcNamed({ rpcs }: Schema, name: string): Rpc {
  const rpc = rpcs.find((candidate) => qualifiedRpcName(candidate) === name);
  if (rpc) return rpc;
  const guess = nearMiss(name, rpcs.map(qualifiedRpcName));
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
  const input = decodeInput(schema, rpc, await optionalBody(request));

  // An operation may outlast the idle timeout. Node closes no socket whose timeout has a listener.
  const keepWaiting = (): void => {};
  reply.raw.on('timeout', keepWaiting);
  try {
    const output = await datastore.invoke(rpc.name, input, clientLeft.signal);
    if (rpc.output.children.length === 0) reply.code(204).send();
    else sendData(schema, reply, rpc.output, output ?? {}, encoding);
  } catch (error) {
    if (!clientLeft.signal.aborted) throw error;
    reply.hijack();
  } finally {
    reply.raw.off('timeout', keepWaiting);
  }
}
