import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import Fastify, { type FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { Agent, ConfigFollower, version, type AgentOptions } from '../agent/index.js';
import { pause } from '../agent/pause.js';
import { SettingsError } from '../management/index.js';
import { createServer, restconf, schemaless } from '../restconf/index.js';
import { StoreError } from '../store/index.js';
import { longestIdentityWaitSeconds, Telemetry } from '../telemetry/index.js';
import { ConfigFileError } from '../yang/index.js';
import { CommandError, exitStatus, UsageError } from './exit.js';
import { statusPage } from './page.js';
import { favouring, favourMoreWhenCrowded } from './priority.js';
import { listen, type Address } from './serve-listen.js';
import { createLog } from './serve-log.js';
import { untilSignal } from './serve-signals.js';

export interface ServeOptions {
  readonly config?: string;
  readonly stateDir?: string;
  readonly keyDir?: string;
  readonly listen: Address;
  readonly metricsListen?: Address;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly users?: string;
  readonly insecure?: boolean;
  readonly nodeName?: string;
  readonly drain: number;
  readonly engineThreads: number;
  readonly logLevel: string;
}

const openApi = new URL('../../openapi.yaml', import.meta.url);

const longestStopMs = 20_000;

/** How to end what has been started, in the order of starting. */
type Undo = (() => PromiseLike<unknown> | void)[];

/** Runs an agent until a signal ends it. */
export async function runAgent(options: ServeOptions): Promise<void> {
  const log = createLog(options.logLevel);
  const signalled = untilSignal(log);
  const undo: Undo = [];
  try {
    const { agent, telemetry } = await start(options, log, undo);
    const signal = await signalled;
    const drainSeconds = [...agent.runners.meshes.values()].length > 0 ? options.drain : 0;
    log.info({ signal, drainSeconds }, 'stopping');
    telemetry.drain.begin();
    await pause(drainSeconds * 1000, new AbortController().signal);
  } catch (error) {
    throw forUser(error);
  } finally {
    await unwind(undo, log);
  }
  log.info('stopped');
  // A name look-up cannot be cancelled, and would keep the process until it timed out.
  process.exit(exitStatus.success);
}

async function start(
  options: ServeOptions,
  log: Logger,
  undo: Undo,
): Promise<{ agent: Agent; telemetry: Telemetry }> {
  const follower =
    options.config === undefined ? undefined : new ConfigFollower(options.config, log);
  process.on('SIGHUP', () => follower?.reload());
  const api = await createServer({ ...options, host: options.listen.host || '::', log });

  const agentOptions: AgentOptions = {
    ...options,
    log,
    keyDir: options.keyDir && resolve(options.keyDir),
    onEngineDeath(error) {
      log.fatal({ err: error }, 'the packet engine died');
      process.exit(exitStatus.failed);
    },
  };
  const agent = await startAgent(agentOptions, follower);
  favourMoreWhenCrowded(agent.engine);
  undo.push(
    () => agent.stop(),
    () => follower?.stop(),
  );
  follower?.lead(agent);
  if (options.stateDir === undefined) {
    log.warn('without --state-dir, edits and history last only as long as this process');
  }
  await agent.settled();

  const telemetry = new Telemetry(agent, follower);
  await addApiRoutes(api, agent, telemetry);
  undo.push(() => api.close());
  const origin = await listen(api, options.listen, '--listen');
  let metricsOrigin = origin;
  if (options.metricsListen) {
    const plain = metricsServer(telemetry);
    undo.push(() => plain.close());
    metricsOrigin = await listen(plain, options.metricsListen, '--metrics-listen');
  }
  const where = {
    page: `${origin}/`,
    restconf: `${origin}/restconf`,
    metrics: `${metricsOrigin}/metrics`,
  };
  log.info({ ...where, node: agent.nodeName, version }, 'ready');
  return { agent, telemetry };
}

/** The parsed file is large, and nothing that lasts may refer to it. */
async function startAgent(options: AgentOptions, follower?: ConfigFollower): Promise<Agent> {
  const configFile = await follower?.read();
  return favouring(() => Agent.start({ ...options, configFile }));
}

async function unwind(undo: Undo, log: Logger): Promise<void> {
  const deadline = setTimeout(() => {
    log.fatal('the agent did not stop in time');
    process.exit(exitStatus.failed);
  }, longestStopMs);
  for (const step of undo.reverse()) await step();
  clearTimeout(deadline);
}

async function addApiRoutes(
  api: FastifyInstance,
  agent: Agent,
  telemetry: Telemetry,
): Promise<void> {
  await api.register(restconf, {
    datastore: agent,
    readOnlyOperations: ['twamp-agent:get-history'],
  });
  await api.register(statusPage);
  telemetry.addRoutes(api);
  api.get('/openapi.yaml', (_request, reply) =>
    reply.type('application/yaml').send(createReadStream(openApi)),
  );
}

/** Anyone may reach this port, so it bounds how many connect and how long they may dawdle. */
function metricsServer(telemetry: Telemetry): FastifyInstance {
  const app = Fastify({
    ...schemaless,
    forceCloseConnections: true,
    bodyLimit: 1024,
    requestTimeout: 10_000,
    connectionTimeout: (longestIdentityWaitSeconds + 10) * 1000,
    http: { connectionsCheckingInterval: 5000 },
  });
  app.server.maxConnections = 2048;
  telemetry.addRoutes(app);
  return app;
}

function forUser(error: unknown): unknown {
  if (error instanceof SettingsError || error instanceof ConfigFileError) {
    return new UsageError(error.message);
  }
  return error instanceof StoreError ? new CommandError(error.message) : error;
}
