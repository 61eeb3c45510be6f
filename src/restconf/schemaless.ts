import type { FastifyServerOptions } from 'fastify';

function refuse(): never {
  throw new Error('routes take no JSON Schema: the YANG model is what validates');
}

/** Options that spare Fastify the loading of its two compilers, which take 3 MB and go unused. */
export const schemaless = {
  schemaController: { compilersFactory: { buildValidator: refuse, buildSerializer: refuse } },
} satisfies FastifyServerOptions;
