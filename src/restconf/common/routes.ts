import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify';
import { RestconfError } from './errors.js';
import { restconfLimits } from './limits.js';
import { acceptPatch } from './media-types.js';

export type MethodHandler = (request: FastifyRequest, reply: FastifyReply) => void | Promise<void>;

/** The handlers of one resource. HEAD and OPTIONS are derived from them. */
export type ResourceMethods = Partial<
  Record<'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE', MethodHandler>
>;

/** Serves the resources at some URLs. `resolve` throws for a resource that does not exist. */
export function serveResources(
  app: FastifyInstance,
  urls: readonly string[],
  resolve: (request: FastifyRequest) => ResourceMethods,
  options: RouteShorthandOptions = {},
): void {
  for (const url of urls) {
    app.all(
      url,
      { bodyLimit: restconfLimits.operationBytes, ...options },
      async (request, reply) => {
        const methods = resolve(request);
        const method = request.method === 'HEAD' ? 'GET' : request.method;
        const handler = methods[method as keyof ResourceMethods];
        if (handler) await handler(request, reply);
        else if (method === 'OPTIONS') reply.headers(allowHeaders(methods)).send();
        else throw notAllowed(request.method, methods);
        return reply;
      },
    );
  }
}

export function isReadRequest({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

/** The headers that answer OPTIONS (RFC 8040, section 4.1). */
function allowHeaders(methods: ResourceMethods): { allow: string; 'accept-patch'?: string } {
  const names = Object.keys(methods).flatMap((name) => (name === 'GET' ? [name, 'HEAD'] : name));
  const allow = [...names, 'OPTIONS'].join(', ');
  return methods.PATCH ? { allow, 'accept-patch': acceptPatch } : { allow };
}

function notAllowed(method: string, methods: ResourceMethods): RestconfError {
  const headers = allowHeaders(methods);
  const message = `${method} does not apply to this resource, which allows ${headers.allow}`;
  return new RestconfError(405, 'operation-not-supported', message, { headers });
}
