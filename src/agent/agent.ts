import { Engine } from '../engine/index.js';
import { openConfigStore, StateDirectory } from '../store/index.js';
import type { Datastore, Notification, Origin } from '../yang/datastore.js';
import { YangError } from '../yang/index.js';
import type { ConfigFile, DataObject, Path, ViewObject } from '../yang/index.js';
import { Configuration } from './configuration.js';
import { createContext } from './create-context.js';
import { schema } from './generated/schema.js';
import { rateLimited, type Log } from './log.js';
import { Measurements } from './measurement/index.js';
import { operationsOf, type Handlers } from './operations.js';
import { Reconciler } from './reconciler.js';
import type { Resolver } from './resolver.js';
import { System } from './system.js';

export interface AgentOptions {
  readonly log: Log;
  /** The host name unless given. */
  readonly nodeName?: string;
  /** Without it, configuration and history are kept in memory. */
  readonly stateDir?: string;
  /** Merged into the stored configuration before anything runs. */
  readonly configFile?: ConfigFile;
  /** The one folder in which `commit` may name a key file. */
  readonly keyDir?: string;
  readonly engineThreads?: number;
  /** Must end the process. Without it the error is thrown, which does. */
  readonly onEngineDeath?: (error: Error) => void;
  readonly resolver?: Resolver;
}

type Listener = (notification: Notification) => void;

interface Parts {
  readonly directory: StateDirectory;
  readonly configuration: Configuration;
  readonly measurements: Measurements;
  readonly engine: Engine;
  readonly listeners: Set<Listener>;
  readonly log: Log;
}

/** A configuration, kept running. It needs no HTTP and no disk. */
export class Agent implements Datastore {
  readonly schema = schema;
  readonly engine: Engine;
  readonly measurements: Measurements;
  readonly nodeName: string;
  readonly system: System;
  readonly runners: Reconciler;
  private readonly operations: Handlers;
  /** Every edit is logged, so this has no rate limit. */
  private readonly editLog: Log;
  private stopped: Promise<void> | undefined;

  /** Throws a StoreError or a ConfigFileError, and then holds nothing. */
  static async start(options: AgentOptions): Promise<Agent> {
    const log = rateLimited(options.log);
    const listeners = new Set<Listener>();
    const directory = new StateDirectory(options.stateDir);
    try {
      const configuration = new Configuration(openConfigStore(directory, schema), options.keyDir);
      const notify = (name: string, body: ViewObject): void => {
        for (const listener of listeners) listener({ name, time: new Date(), body });
      };
      const hasSubscribers = (): boolean => listeners.size > 0;
      const measurements = new Measurements({ directory, log, notify, hasSubscribers });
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
    private readonly parts: Parts,
  ) {
    const context = createContext({ ...options, ...parts });
    this.editLog = options.log;
    this.engine = context.engine;
    this.measurements = context.measurements;
    this.nodeName = context.nodeName;
    this.system = new System(context);
    this.operations = operationsOf(context);
    this.runners = new Reconciler(context);
    this.runners.apply(this.running);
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
    this.runners.apply(next);
  }

  /** Follows a new version of the configuration file. Returns whether it differed from the last. */
  async mergeFile(file: ConfigFile): Promise<boolean> {
    this.refuseIfStopped();
    const differs = await this.parts.configuration.mergeFile(file);
    if (differs && !this.stopped) this.runners.apply(this.running);
    return differs;
  }

  /** Resolves when every edit so far has taken effect. */
  settled(): Promise<void> {
    return this.runners.settled();
  }

  stateOf(path: Path): ViewObject | undefined {
    const isAgent = path.length === 1 && path[0]?.node.name === 'agent';
    return isAgent ? { system: this.system.state() } : this.runners.stateOf(path);
  }

  async invoke(
    rpc: string,
    input: DataObject,
    signal: AbortSignal,
  ): Promise<ViewObject | undefined> {
    this.refuseIfStopped();
    // The caller has validated the input against the model, which the compiler cannot follow.
    const handler = this.operations[rpc as keyof Handlers];
    return (await handler(input as never, signal)) ?? undefined;
  }

  subscribe(listener: Listener): () => void {
    this.parts.listeners.add(listener);
    return () => this.parts.listeners.delete(listener);
  }

  /** Sends Stop-Sessions, closes every socket, and writes the last intervals to the history. */
  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.system.stop();
    await this.runners.stop();
    await this.engine.stop();
    this.measurements.close();
    this.parts.directory.close();
  }

  private refuseIfStopped(): void {
    if (this.stopped) throw new YangError('operation-failed', 'the agent is stopping');
  }
}
