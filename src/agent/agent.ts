import { rateLimited, type Log } from '../common/log.js';
import { Engine } from '../engine/index.js';
import { schema } from '../model/generated/schema.js';
import { createContext } from '../session/context.js';
import type { Resolver } from '../session/resolver.js';
import { MeasurementSet } from '../session/results/index.js';
import { openConfigStore, StateDirectory } from '../store/index.js';
import type { Datastore, Notification, Origin } from '../yang/datastore.js';
import { YangError } from '../yang/index.js';
import type { ConfigFile, DataObject, Path, ViewObject } from '../yang/index.js';
import { Configuration } from './configuration.js';
import { operationsOf, type OperationHandlers } from './operations.js';
import { Reconciler } from './reconciler.js';
import { SystemMonitor } from './system-monitor.js';

export interface AgentOptions {
  readonly log: Log;
  /** This agent's name among others. The default is the host name. */
  readonly nodeName?: string;
  /** Without a directory, configuration and history are kept in memory. */
  readonly stateDir?: string;
  /** Merged into the stored configuration before anything runs. */
  readonly configFile?: ConfigFile;
  /** The one folder in which `commit` may name a key file. */
  readonly keyDir?: string;
  readonly engineThreads?: number;
  /** Must end the process. By default the error is thrown, which also ends it. */
  readonly onEngineDeath?: (error: Error) => void;
  readonly resolver?: Resolver;
}

type Subscriber = (notification: Notification) => void;

interface AgentParts {
  readonly directory: StateDirectory;
  readonly configuration: Configuration;
  readonly measurements: MeasurementSet;
  readonly engine: Engine;
  readonly listeners: Set<Subscriber>;
  readonly log: Log;
}

/** Keeps a configuration running. It needs no HTTP and no disk. */
export class Agent implements Datastore {
  readonly schema = schema;
  readonly engine: Engine;
  readonly measurements: MeasurementSet;
  readonly nodeName: string;
  readonly system: SystemMonitor;
  readonly reconciler: Reconciler;
  private readonly operations: OperationHandlers;
  /** Every edit is logged, so this log has no rate limit. */
  private readonly editLog: Log;
  private stopped: Promise<void> | undefined;

  /** May throw a StoreError or a ConfigFileError, and then leaves nothing open. */
  static async start(options: AgentOptions): Promise<Agent> {
    const log = rateLimited(options.log);
    const listeners = new Set<Subscriber>();
    const directory = new StateDirectory(options.stateDir);
    try {
      const configuration = new Configuration(openConfigStore(directory, schema), options.keyDir);
      const notify = (name: string, body: ViewObject): void => {
        for (const listener of listeners) listener({ name, time: new Date(), body });
      };
      const hasSubscribers = (): boolean => listeners.size > 0;
      const measurements = new MeasurementSet({ directory, log, notify, hasSubscribers });
      await configuration.restore(options.configFile);
      const { engineThreads: threads, onEngineDeath: onDeath } = options;
      const engine = await Engine.start({ threads, onDeath });
      return new Agent(options, { directory, configuration, measurements, engine, listeners, log });
    } catch (error) {
      directory.close();
      throw error;
    }
  }

  private constructor(
    options: AgentOptions,
    private readonly parts: AgentParts,
  ) {
    const context = createContext({ ...options, ...parts });
    this.editLog = options.log;
    this.engine = context.engine;
    this.measurements = context.measurements;
    this.nodeName = context.nodeName;
    this.system = new SystemMonitor(context);
    this.operations = operationsOf(context);
    this.reconciler = new Reconciler(context);
    this.reconciler.apply(this.running);
    this.measurements.recordAgentEvent('agent-start');
  }

  get running(): DataObject {
    return this.parts.configuration.running;
  }

  get lastModified(): Date {
    return this.parts.configuration.lastModified;
  }

  prepare(next: DataObject): Promise<void> {
    return this.parts.configuration.prepare(next);
  }

  commit(next: DataObject, origin: Origin): void {
    this.refuseIfStopped();
    this.parts.configuration.commit(next);
    this.editLog.info(origin, 'configuration edited');
    this.reconciler.apply(next);
  }

  /**
   * Applies a new version of the configuration file. Returns whether it differed from the last
   * version.
   */
  async mergeFile(file: ConfigFile): Promise<boolean> {
    this.refuseIfStopped();
    const differs = await this.parts.configuration.mergeFile(file);
    if (differs && !this.stopped) this.reconciler.apply(this.running);
    return differs;
  }

  /** Resolves when every edit so far has taken effect. */
  settled(): Promise<void> {
    return this.reconciler.settled();
  }

  stateOf(path: Path): ViewObject | undefined {
    const isAgent = path.length === 1 && path[0]?.node.name === 'agent';
    return isAgent ? { system: this.system.state() } : this.reconciler.stateOf(path);
  }

  async invoke(
    rpc: string,
    input: DataObject,
    signal: AbortSignal,
  ): Promise<ViewObject | undefined> {
    this.refuseIfStopped();
    // The caller has validated the input against the model, which the compiler cannot follow.
    const handler = this.operations[rpc as keyof OperationHandlers];
    return (await handler(input as never, signal)) ?? undefined;
  }

  subscribe(listener: Subscriber): () => void {
    this.parts.listeners.add(listener);
    return () => this.parts.listeners.delete(listener);
  }

  /** Sends Stop-Sessions, closes every socket, and writes the last intervals to the history. */
  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.measurements.recordAgentEvent('agent-stop');
    this.system.stop();
    await this.reconciler.stop();
    await this.engine.stop();
    this.measurements.close();
    this.parts.directory.close();
  }

  private refuseIfStopped(): void {
    if (this.stopped) throw new YangError('operation-failed', 'the agent is stopping');
  }
}
