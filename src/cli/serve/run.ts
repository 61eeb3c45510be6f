import { resolve } from 'node:path';
import type { Logger } from 'pino';
import { Agent, ConfigReloader, type AgentOptions } from '../../agent/index.js';
import { pause } from '../../common/backoff.js';
import { version } from '../../common/version.js';
import { scaleThresholds } from '../../engine/index.js';
import { SettingsError } from '../../management/index.js';
import { createServer } from '../../restconf/index.js';
import { StoreError } from '../../store/index.js';
import { Telemetry } from '../../telemetry/telemetry.js';
import { ConfigFileError } from '../../yang/index.js';
import type { SecondsFlag } from '../common/arguments.js';
import { CommandError, exitStatus, UsageError } from '../common/exit.js';
import { prioritisePacketThreads } from '../common/thread-priority.js';
import { allowLargeNurseryFrom } from './heap.js';
import { addApiRoutes, createMetricsServer, listen, type ListenAddress } from './http.js';
import { createLog } from './log.js';

export interface ServeFlags {
  readonly config?: string;
  readonly stateDir?: string;
  readonly keyDir?: string;
  readonly listen: ListenAddress;
  readonly metricsListen?: ListenAddress;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
  readonly users?: string;
  readonly insecure?: boolean;
  readonly nodeName?: string;
  readonly drain: SecondsFlag;
  readonly engineThreads: number;
  readonly logLevel: string;
}

const stopTimeoutMs = 20_000;

/** A function that stops each part that has started, in the order of starting. */
type StopFunctions = (() => PromiseLike<unknown> | void)[];

/** Runs an agent until a signal ends it. */
export async function runServe(flags: ServeFlags, packageRoot: URL): Promise<void> {
  allowLargeNurseryFrom(scaleThresholds.heapBytesForLargeNursery);
  const log = createLog(flags.logLevel);
  const signalled = untilSignal(log);
  const stops: StopFunctions = [];
  try {
    const { agent, telemetry } = await start(flags, packageRoot, log, stops);
    const signal = await signalled;
    const drainSeconds = agent.reconciler.needsDrain ? flags.drain : 0;
    log.info({ signal, drainSeconds }, 'stopping');
    telemetry.drain.begin();
    await pause(drainSeconds * 1000, new AbortController().signal);
  } catch (error) {
    throw asCommandError(error);
  } finally {
    await stopAll(stops, log);
  }
  log.info('stopped');
  // A name look-up cannot be cancelled, and would keep the process until it timed out.
  process.exit(exitStatus.success);
}

async function start(
  flags: ServeFlags,
  packageRoot: URL,
  log: Logger,
  stops: StopFunctions,
): Promise<{ agent: Agent; telemetry: Telemetry }> {
  const reloader = flags.config === undefined ? undefined : new ConfigReloader(flags.config, log);
  process.on('SIGHUP', () => reloader?.reload());
  const api = await createServer({ ...flags, host: flags.listen.host || '::', log });

  const agentOptions: AgentOptions = {
    ...flags,
    log,
    keyDir: flags.keyDir && resolve(flags.keyDir),
    onEngineDeath(error) {
      log.fatal({ err: error }, 'the packet engine died');
      process.exit(exitStatus.failed);
    },
  };
  const agent = await startAgent(agentOptions, reloader);
  stops.push(
    () => agent.stop(),
    () => reloader?.stop(),
  );
  reloader?.attach(agent);
  if (flags.stateDir === undefined) {
    log.warn('without --state-dir, edits and history last only as long as this process');
  }
  await agent.settled();

  const telemetry = new Telemetry(agent, reloader);
  await addApiRoutes(api, agent, telemetry, packageRoot);
  stops.push(() => api.close());
  const origin = await listen(api, flags.listen, '--listen');
  let metricsOrigin = origin;
  if (flags.metricsListen) {
    const metrics = createMetricsServer(telemetry);
    stops.push(() => metrics.close());
    metricsOrigin = await listen(metrics, flags.metricsListen, '--metrics-listen');
  }
  const urls = {
    page: `${origin}/`,
    restconf: `${origin}/restconf`,
    metrics: `${metricsOrigin}/metrics`,
  };
  log.info({ ...urls, node: agent.nodeName, version }, 'ready');
  return { agent, telemetry };
}

/** A function of its own, so that no long-lived closure keeps the large parsed file in memory. */
async function startAgent(options: AgentOptions, reloader?: ConfigReloader): Promise<Agent> {
  const configFile = await reloader?.read();
  return prioritisePacketThreads(() => Agent.start({ ...options, configFile }));
}

async function stopAll(stops: StopFunctions, log: Logger): Promise<void> {
  const deadline = setTimeout(() => {
    log.fatal('the agent did not stop in time');
    process.exit(exitStatus.failed);
  }, stopTimeoutMs);
  for (const stop of stops.reverse()) await stop();
  clearTimeout(deadline);
}

/** Ctrl-C under `npm start` arrives twice: from the terminal, and passed on by npm. */
const repeatedSigintMs = 250;

/** Resolves on the first SIGTERM or SIGINT. A second signal ends the process at once. */
function untilSignal(log: Logger): Promise<NodeJS.Signals> {
  let firstAtMs: number | undefined;
  return new Promise((resolve) => {
    function onSignal(signal: NodeJS.Signals): void {
      if (firstAtMs === undefined) {
        firstAtMs = performance.now();
        resolve(signal);
      } else if (signal !== 'SIGINT' || performance.now() - firstAtMs > repeatedSigintMs) {
        log.warn({ signal }, 'ending at once');
        process.exit(exitStatus.failed);
      }
    }
    process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
  });
}

/** Errors that the user can mend are shown as one line, without a stack. */
function asCommandError(error: unknown): unknown {
  if (error instanceof SettingsError || error instanceof ConfigFileError) {
    return new UsageError(error.message);
  }
  return error instanceof StoreError ? new CommandError(error.message) : error;
}
