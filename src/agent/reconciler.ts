import { kinds } from '../kinds/index.js';
import { agentRoot, settingsOf } from '../model/config-list.js';
import type { RootSettings } from '../model/generated/types.js';
import type { RunnerContext } from '../session/context.js';
import type { RoleRunner, RunningKind } from '../session/kind.js';
import type { Metric } from '../session/metrics.js';
import type { DataObject, Path, ViewObject } from '../yang/index.js';
import { allKeyLists } from './key-checks.js';

/** Hands the configuration to the runners of every kind, which change only what differs. */
export class Reconciler {
  private readonly running: readonly RunningKind[];
  private readonly responders: readonly RoleRunner[];
  private readonly senders: readonly RoleRunner[];
  /** Responders come before senders, so that an agent that measures itself finds them ready. */
  private readonly roles: readonly RoleRunner[];

  constructor(private readonly context: RunnerContext) {
    this.running = kinds.map((kind) => kind.start(context));
    this.responders = this.running.flatMap(({ responder }) => responder ?? []);
    this.senders = this.running.flatMap(({ sender }) => sender ?? []);
    this.roles = [...this.responders, ...this.senders];
  }

  get metrics(): Metric[] {
    return this.running.flatMap(({ metrics }) => metrics ?? []);
  }

  /** Whether other agents must be told before this agent stops reflecting. */
  get needsDrain(): boolean {
    return this.running.some((kind) => kind.needsDrain?.());
  }

  apply(tree: DataObject): void {
    const config = { stored: tree, settings: settingsOf(tree) };
    this.updateContext(config.settings);
    for (const role of this.roles) role.update(config);
  }

  /**
   * Resolves when every edit so far has reached its runners, and has taken effect or failed once.
   */
  async settled(): Promise<void> {
    await this.context.queue.drained();
    await Promise.all(this.roles.flatMap((role) => role.settled?.() ?? []));
  }

  stateOf(path: Path): ViewObject | undefined {
    for (const role of this.roles) {
      const state = role.stateOf(path);
      if (state) return state;
    }
    return undefined;
  }

  /** Senders go first, so that Stop-Sessions is sent and this agent's reflectors cause no loss. */
  async stop(): Promise<void> {
    await Promise.all(this.senders.map((role) => role.stop()));
    await Promise.all(this.responders.map((role) => role.stop()));
    for (const list of allKeyLists) this.context.keyChains.of(list).update([]);
  }

  private updateContext(settings: RootSettings): void {
    const { keyChains, limits, linkGroups, measurements } = this.context;
    const agent = settings[agentRoot];
    for (const list of allKeyLists) keyChains.of(list).update(list.settings(settings));
    limits.set(agent.limits);
    linkGroups.set(agent['link-group']);
    measurements.configure(agent);
  }
}
