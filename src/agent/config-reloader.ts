import { watchFile } from '../common/file-watch.js';
import { reasonOf, type Log } from '../common/log.js';
import { schema } from '../model/generated/schema.js';
import { readConfigFile, type ConfigFile } from '../yang/index.js';
import type { Agent } from './agent.js';

/** A refused file is tried again, as it may work unchanged once a key file or disk space comes. */
const retryMs = 10_000;

/** Keeps an agent in step with its configuration file. A bad version changes nothing. */
export class ConfigReloader {
  readonly reloads = { success: 0, failure: 0 };
  /** Why the file's present content is not applied. */
  problem: string | undefined;
  appliedAt = new Date();
  private work: Promise<Agent>;
  private resolveAgent: (agent: Agent) => void = () => {};
  private retry: NodeJS.Timeout | undefined;
  private isStopped = false;
  private readonly unwatch: () => void;

  /** Begins to watch the file. Changes are applied once `attach` gives an agent. */
  constructor(
    private readonly file: string,
    private readonly log: Log,
  ) {
    this.work = new Promise((resolve) => (this.resolveAgent = resolve));
    this.unwatch = watchFile(file, () => this.reload());
  }

  read(): Promise<ConfigFile> {
    return readConfigFile(schema, this.file);
  }

  attach(agent: Agent): void {
    this.resolveAgent(agent);
  }

  reload(isRetry = false): void {
    this.work = this.work.then(async (agent) => {
      try {
        const content = await this.read();
        if (!this.isStopped) this.succeed(await agent.mergeFile(content));
      } catch (error) {
        this.fail(reasonOf(error), isRetry);
      }
      return agent;
    });
  }

  stop(): void {
    this.isStopped = true;
    this.unwatch();
    clearTimeout(this.retry);
  }

  private succeed(changed: boolean): void {
    clearTimeout(this.retry);
    this.problem = undefined;
    this.appliedAt = new Date();
    this.reloads.success++;
    this.log.info({ file: this.file, changed }, 'configuration file reloaded');
  }

  private fail(reason: string, isRetry: boolean): void {
    clearTimeout(this.retry);
    if (this.isStopped) return;
    this.retry = setTimeout(() => this.reload(true), retryMs).unref();
    if (isRetry && reason === this.problem) return;
    this.problem = reason;
    this.reloads.failure++;
    this.log.error({ reason }, 'configuration file not applied; the running one stays');
  }
}
