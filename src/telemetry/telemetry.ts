import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Registry } from 'prom-client';
import type { Agent, ConfigReloader } from '../agent/index.js';
import type { Measurement } from '../session/results/index.js';
import { streamInTurns } from '../yang/index.js';
import { agentMetrics, processMetrics, reloadMetrics } from './agent-metrics.js';
import { gzipped } from './gzip.js';
import { registryOf } from './registry.js';
import { sessionExposition } from './session-exposition.js';

const maxWaiting = 1000;

/**
 * The time between SIGTERM and the end. Peers wait at /identity for the drain to begin, and stop
 * probing.
 */
export class Drain {
  hasBegun = false;
  private readonly waiting = new Set<() => void>();

  begin(): void {
    this.hasBegun = true;
    for (const wake of this.waiting) wake();
  }

  /**
   * Calls back when the drain begins or after `timeoutMs`, and at once if too many wait. Returns a
   * function that cancels the wait.
   */
  wait(timeoutMs: number, onEnd: () => void): () => void {
    const mayWait = !this.hasBegun && this.waiting.size < maxWaiting;
    const cancel = (): void => {
      clearTimeout(timer);
      this.waiting.delete(wake);
    };
    const wake = (): void => {
      cancel();
      onEnd();
    };
    const timer = setTimeout(wake, mayWait ? timeoutMs : 0);
    this.waiting.add(wake);
    return cancel;
  }
}

export const longestIdentityWaitSeconds = 60;

const acceptsGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

/** /metrics, /healthz, /readyz and /identity. */
export class Telemetry {
  readonly drain = new Drain();
  private readonly registry: Registry;

  constructor(
    private readonly agent: Agent,
    reloader?: ConfigReloader,
  ) {
    this.registry = registryOf([
      ...agentMetrics(agent, () => this.drain.hasBegun),
      ...agent.reconciler.metrics,
      ...(reloader ? reloadMetrics(reloader) : []),
      ...processMetrics,
    ]);
  }

  addRoutes(app: FastifyInstance): void {
    app.get('/metrics', (request, reply) => this.scrape(request, reply));
    app.get('/healthz', (_request, reply) => replyHealth(reply, this.problem));
    app.get('/readyz', (_request, reply) =>
      replyHealth(reply, this.drain.hasBegun ? 'the agent is draining' : this.problem),
    );
    app.get('/identity', (request, reply) => this.identify(request, reply));
  }

  private get problem(): string | undefined {
    return this.agent.engine.isStalled ? 'the packet engine has stalled' : undefined;
  }

  private async scrape({ headers }: FastifyRequest, reply: FastifyReply): Promise<Readable> {
    const { registry } = this;
    const chunks = exposition(await registry.metrics(), this.agent.measurements);
    reply.type(registry.contentType).header('vary', 'accept-encoding');
    if (!acceptsGzip.test(headers['accept-encoding'] ?? '')) return streamInTurns(copies(chunks));
    reply.header('content-encoding', 'gzip');
    return streamInTurns(gzipped(chunks));
  }

  /** `Prefer: wait=N` (RFC 7240) holds the answer until the drain begins, or for N seconds. */
  private identify({ headers }: FastifyRequest, reply: FastifyReply): void {
    const wantedSeconds = Number(/\bwait=(\d+)/i.exec(String(headers.prefer))?.[1] ?? 0);
    const cancel = this.drain.wait(
      Math.min(wantedSeconds, longestIdentityWaitSeconds) * 1000,
      () => {
        reply.send({ version: 1, node: this.agent.nodeName, draining: this.drain.hasBegun });
      },
    );
    reply.raw.once('close', cancel);
  }
}

/** The whole scrape. Each chunk is overwritten by the next. */
function* exposition(agentSeries: string, measurements: Iterable<Measurement>): Generator<Buffer> {
  yield Buffer.from(agentSeries);
  yield* sessionExposition(measurements);
}

function* copies(chunks: Iterable<Buffer>): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

function replyHealth(reply: FastifyReply, problem: string | undefined): void {
  reply.code(problem ? 503 : 200).send(`${problem ?? 'ok'}\n`);
}
