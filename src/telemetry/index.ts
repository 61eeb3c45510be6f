import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import {
  streamInTurns,
  type Agent,
  type ConfigFollower,
  type Measurement,
} from '../agent/index.js';
import {
  addAgentMetrics,
  addControlMetrics,
  addMeshMetrics,
  addReflectorMetrics,
  addReloadMetrics,
} from './agent-metrics.js';
import { Drain } from './drain.js';
import { gzipped } from './gzip.js';
import { MetricSet } from './metric-set.js';
import { addProcessMetrics } from './process-metrics.js';
import { sessionMetrics } from './session-metrics.js';

export const longestIdentityWaitSeconds = 60;

const acceptsGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

/** /metrics, /healthz, /readyz and /identity. */
export class Telemetry {
  readonly drain = new Drain();
  private readonly metrics = new MetricSet();

  constructor(
    private readonly agent: Agent,
    configFile?: ConfigFollower,
  ) {
    addAgentMetrics(this.metrics, agent, this.drain);
    addControlMetrics(this.metrics, agent);
    addReflectorMetrics(this.metrics, agent);
    addMeshMetrics(this.metrics, agent);
    if (configFile) addReloadMetrics(this.metrics, configFile);
    addProcessMetrics(this.metrics);
  }

  addRoutes(app: FastifyInstance): void {
    app.get('/metrics', (request, reply) => this.scrape(request, reply));
    app.get('/healthz', (_request, reply) => verdict(reply, this.illness));
    app.get('/readyz', (_request, reply) =>
      verdict(reply, this.drain.hasBegun ? 'the agent is draining' : this.illness),
    );
    app.get('/identity', (request, reply) => this.identify(request, reply));
  }

  private get illness(): string | undefined {
    return this.agent.engine.isStalled ? 'the packet engine has stalled' : undefined;
  }

  private async scrape({ headers }: FastifyRequest, reply: FastifyReply): Promise<Readable> {
    const { registry } = this.metrics;
    const chunks = exposition(await registry.metrics(), this.agent.measurements);
    reply.type(registry.contentType).header('vary', 'accept-encoding');
    if (!acceptsGzip.test(headers['accept-encoding'] ?? '')) return streamInTurns(copies(chunks));
    reply.header('content-encoding', 'gzip');
    return streamInTurns(gzipped(chunks));
  }

  /** `Prefer: wait=N` (RFC 7240) holds the answer until the goodbye, or for N seconds. */
  private identify({ headers }: FastifyRequest, reply: FastifyReply): void {
    const wanted = Number(/\bwait=(\d+)/i.exec(String(headers.prefer))?.[1] ?? 0);
    const undo = this.drain.wait(Math.min(wanted, longestIdentityWaitSeconds) * 1000, () => {
      reply.send({ version: 1, node: this.agent.nodeName, draining: this.drain.hasBegun });
    });
    reply.raw.once('close', undo);
  }
}

/** Each chunk is overwritten by the next. */
function* exposition(ofAgent: string, measurements: Iterable<Measurement>): Generator<Buffer> {
  yield Buffer.from(ofAgent);
  yield* sessionMetrics(measurements);
}

function* copies(chunks: Iterable<Buffer>): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

function verdict(reply: FastifyReply, trouble: string | undefined): void {
  reply.code(trouble ? 503 : 200).send(`${trouble ?? 'ok'}\n`);
}
