import type { MemberLink } from '../common/member-link.js';
import type { TaskHandle, TaskOpener } from '../thread/thread-handle.js';
import { ReflectorCounters } from './counters.js';
import type { LightReflectorTask, LightSettings, LightTaskOptions } from './light-task.js';
import { SharedRateLimits, type PacketRates } from './rate-limit.js';

export interface LightOptions extends LightSettings {
  /** An IP literal. Unless given, every address of both families. */
  address?: string | undefined;
  /** 0 lets the kernel choose. */
  port: number;
}

/** The main thread's end of a TWAMP Light or STAMP reflector. */
export class LightReflector {
  constructor(
    private readonly task: TaskHandle<LightReflectorTask>,
    readonly counters: ReflectorCounters,
  ) {}

  get port(): number {
    return this.task.opened.port;
  }

  /** Takes effect between two packets, and keeps each sender's numbering. */
  configure(settings: LightSettings): Promise<void> {
    return this.task.call('configure', settings);
  }

  /**
   * The links on which STAMP micro sessions are answered. Rejects if a link's socket cannot be
   * opened.
   */
  setMembers(links: readonly MemberLink[]): Promise<void> {
    return this.task.call('setMembers', links);
  }

  close(): Promise<void> {
    return this.task.close();
  }
}

/** Light and STAMP reflectors that share one set of rate limits. */
export class LightReflectors {
  private readonly limits: SharedRateLimits;

  constructor(
    private readonly engine: TaskOpener<'lightReflector', LightReflectorTask, LightTaskOptions>,
    rates: PacketRates,
  ) {
    this.limits = SharedRateLimits.create(rates);
  }

  setRates(rates: PacketRates): void {
    this.limits.set(rates);
  }

  /**
   * Rejects with the reason of a failed bind. Pass a closed reflector's counters to continue them.
   */
  async open(
    { address, port, ...settings }: LightOptions,
    counters = new ReflectorCounters(),
  ): Promise<LightReflector> {
    const shared = { counters: counters.buffer, rateLimits: this.limits.buffer };
    const task = await this.engine.open('lightReflector', { address, port, settings, ...shared });
    return new LightReflector(task, counters);
  }
}
