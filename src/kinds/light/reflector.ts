import { Backoff } from '../../common/backoff.js';
import { reasonOf, type Log } from '../../common/log.js';
import { memberPollMs } from '../../control/index.js';
import {
  LightReflectors,
  ReflectorCounters,
  type LightOptions,
  type LightReflector,
  type MemberLink,
  type PacketRates,
} from '../../engine/index.js';
import type {
  AgentLimitsSettings,
  LightReflectorSettings,
  LightReflectorState,
} from '../../model/generated/types.js';
import { agentKeys } from '../../model/key-lists.js';
import type { RunnerContext } from '../../session/context.js';
import { linksOn } from '../../session/lag/group.js';
import type { Runner } from '../../session/runner.js';
import type { Path } from '../../yang/index.js';

/** Keeps one `light/reflector` listening. Only a new address or port reopens its socket. */
export class LightReflectorRunner implements Runner<LightReflectorSettings> {
  readonly counters = new ReflectorCounters();
  private readonly backoff = new Backoff(250, 5000);
  private readonly links: ReflectorLinks;
  private readonly unwatchLimits: () => void;
  private readonly stopLoggingDrops: () => void;
  private unwatchKey: (() => void) | undefined;
  private open: { reflector: LightReflector; address: string | undefined } | undefined;
  private lastError: string | undefined;
  private retry: NodeJS.Timeout | undefined;
  private work = Promise.resolve();
  private isStopped = false;

  constructor(
    private readonly context: RunnerContext,
    private readonly reflectors: LightReflectors,
    public config: LightReflectorSettings,
  ) {
    this.links = new ReflectorLinks(context, config.name);
    this.unwatchLimits = context.limits.watch(() => void this.reconcileNext());
    this.stopLoggingDrops = logDrops(context.log, config.name, this.counters);
    this.update(config);
  }

  /** Resolves once the configuration so far is in force, or has failed once. */
  get settled(): Promise<void> {
    return this.work;
  }

  update(config: LightReflectorSettings): void {
    const keyId = config['key-id'];
    this.config = config;
    this.unwatchKey?.();
    this.unwatchKey =
      keyId === undefined
        ? undefined
        : this.context.keyChains.of(agentKeys).watch(keyId, () => void this.reconcileNext());
    this.backoff.reset();
    void this.reconcileNext();
  }

  stateOf(path: Path): LightReflectorState | undefined {
    if (path.length > 0) return undefined;
    const { received, sent, senders, dropped } = this.counters;
    return {
      listening: this.open !== undefined,
      'last-error': this.lastError ?? this.links.problem,
      counters: {
        'rcv-packets': String(received),
        'sent-packets': String(sent),
        senders: this.config.stateful ? senders : undefined,
        dropped: dropped.map(({ reason, count }) => ({ reason, count: String(count) })),
      },
    };
  }

  stop(): Promise<void> {
    this.isStopped = true;
    this.unwatchLimits();
    this.unwatchKey?.();
    this.stopLoggingDrops();
    return this.reconcileNext();
  }

  /** Reconciliations run one after another, each with the configuration as it is when it begins. */
  private reconcileNext(): Promise<void> {
    return (this.work = this.work.then(() => this.reconcile()));
  }

  private async reconcile(): Promise<void> {
    clearTimeout(this.retry);
    try {
      await (this.config.enabled && !this.isStopped ? this.serve(this.options()) : this.close());
      if (this.open) {
        await this.links.watch(this.open.reflector, this.config['micro-sessions-on']);
      }
      this.lastError = undefined;
      this.backoff.reset();
    } catch (error) {
      // A reflector whose key has gone must not go on with the old key.
      await this.close();
      this.fail(reasonOf(error));
    }
  }

  private async serve(options: LightOptions): Promise<void> {
    const { address, port } = options;
    if (this.open && this.open.address === address && this.open.reflector.port === port) {
      return this.open.reflector.configure(options);
    }
    await this.close();
    this.open = { address, reflector: await this.reflectors.open(options, this.counters) };
    const { name, protocol } = this.config;
    this.context.log.info({ reflector: name, protocol, address, port }, 'reflector listening');
  }

  private async close(): Promise<void> {
    this.links.stop();
    await this.open?.reflector.close();
    this.open = undefined;
  }

  private fail(reason: string): void {
    if (reason !== this.lastError) {
      this.context.log.error({ reflector: this.config.name, reason }, 'reflector cannot listen');
    }
    this.lastError = reason;
    this.retry = setTimeout(() => void this.reconcileNext(), this.backoff.nextMs());
  }

  private options(): LightOptions {
    const { config, context } = this;
    const { 'key-id': keyId, 'timestamp-format': timestampFormat, refwait } = config;
    const key = keyId === undefined ? undefined : context.keyChains.of(agentKeys).require(keyId);
    const maxSenders = context.limits.value['max-tracked-senders'];
    return {
      address: config['listen-ip'],
      port: config['udp-port'],
      format:
        config.protocol === 'stamp'
          ? { protocol: 'stamp', key, keyScope: config['key-scope'], timestampFormat }
          : { protocol: 'twamp', mode: 'open', timestampFormat },
      dscp: config['reply-dscp'],
      allowedPrefixes: config['allow-prefix'],
      stateful: config.stateful ? { refwait, maxSenders } : undefined,
    };
  }
}

/** What an agent's reflectors share: the limits on their packet rate. */
export function openReflectors({ engine, limits }: RunnerContext): LightReflectors {
  const reflectors = new LightReflectors(engine, ratesOf(limits.value));
  limits.watch((changed) => reflectors.setRates(ratesOf(changed)));
  return reflectors;
}

function ratesOf(limits: AgentLimitsSettings): PacketRates {
  return { total: limits['max-packet-rate'], perSource: limits['max-packet-rate-per-source'] };
}

const dropLogPeriodMs = 10_000;

/**
 * Logs one line for each period in which a reflector dropped packets. Returns a function that stops
 * it.
 */
export function logDrops(log: Log, name: string, counters: ReflectorCounters): () => void {
  const reported = new Map<string, number>();

  function report(): void {
    const dropped: Record<string, number> = {};
    for (const { reason, count } of counters.dropped) {
      const increase = count - (reported.get(reason) ?? 0);
      if (increase > 0) dropped[reason] = increase;
      reported.set(reason, count);
    }
    if (Object.keys(dropped).length === 0) return;
    const latest = counters.lastRefusal;
    const isFromThisPeriod = latest !== undefined && latest.reason in dropped;
    log.warn(
      { reflector: name, dropped, ...(isFromThisPeriod && { latest }) },
      'reflector dropped packets',
    );
  }

  const timer = setInterval(report, dropLogPeriodMs).unref();
  return () => clearInterval(timer);
}

/**
 * Keeps a STAMP reflector listening on the member links of its aggregated groups. A failure here
 * costs only micro sessions: the reflector's port is still served.
 */
class ReflectorLinks {
  problem: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Pick<RunnerContext, 'linkGroups' | 'log'>,
    private readonly name: string,
  ) {}

  async watch(reflector: LightReflector, devices: readonly string[]): Promise<void> {
    clearInterval(this.timer);
    const review = (): Promise<void> => this.review(reflector, devices);
    if (devices.length > 0) this.timer = setInterval(() => void review(), memberPollMs);
    await review();
  }

  stop(): void {
    clearInterval(this.timer);
    this.problem = undefined;
  }

  private async review(reflector: LightReflector, devices: readonly string[]): Promise<void> {
    let problem: string | undefined;
    const note = (error: unknown): MemberLink[] => {
      problem ??= `micro sessions are not answered: ${reasonOf(error)}`;
      return [];
    };
    const links = devices.flatMap((device) => {
      try {
        return linksOn(device, this.context.linkGroups.value);
      } catch (error) {
        return note(error);
      }
    });
    await reflector.setMembers(links).catch(note);
    if (problem && problem !== this.problem) {
      this.context.log.error({ reflector: this.name, reason: problem }, 'no micro sessions');
    }
    this.problem = problem;
  }
}
