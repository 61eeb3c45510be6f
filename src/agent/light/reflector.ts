import {
  LightReflectors,
  ReflectorCounters,
  type LightOptions,
  type LightReflector,
  type PacketRates,
} from '../../engine/index.js';
import type { Path } from '../../yang/index.js';
import { Backoff } from '../backoff.js';
import type { Context } from '../context.js';
import type {
  AgentLimitsSettings,
  LightReflectorSettings,
  LightReflectorState,
} from '../generated/types.js';
import { reasonOf } from '../log.js';
import { ReflectorMembers } from '../micro/reflector-members.js';
import type { Runner } from '../runner.js';
import { reportRefusals } from './reflector-log.js';

/** Keeps one `light/reflector` listening. Only a new address or port reopens its socket. */
export class ReflectorRunner implements Runner<LightReflectorSettings> {
  private readonly shared = new ReflectorCounters();
  private readonly backoff = new Backoff(250, 5000);
  private readonly members: ReflectorMembers;
  private readonly unwatchLimits: () => void;
  private readonly stopReports: () => void;
  private unwatchKey: (() => void) | undefined;
  private open: { reflector: LightReflector; address: string | undefined } | undefined;
  private lastError: string | undefined;
  private retry: NodeJS.Timeout | undefined;
  private work = Promise.resolve();
  private isStopped = false;

  constructor(
    private readonly context: Context,
    public config: LightReflectorSettings,
  ) {
    this.members = new ReflectorMembers(context, config.name);
    this.unwatchLimits = context.limits.watch(() => void this.reconcileNext());
    this.stopReports = reportRefusals(context.log, config.name, this.shared);
    this.update(config);
  }

  get counters(): { sentPackets: number; drops: Iterable<[string, number]> } {
    const { sent, dropped } = this.shared;
    return { sentPackets: sent, drops: dropped.map(({ reason, count }) => [reason, count]) };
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
        : this.context.keys.agent.watch(keyId, () => void this.reconcileNext());
    this.backoff.reset();
    void this.reconcileNext();
  }

  stateOf(path: Path): LightReflectorState | undefined {
    if (path.length > 0) return undefined;
    const { received, sent, senders, dropped } = this.shared;
    return {
      listening: this.open !== undefined,
      'last-error': this.lastError ?? this.members.problem,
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
    this.stopReports();
    return this.reconcileNext();
  }

  /** One step at a time, each from the configuration as it is by then. */
  private reconcileNext(): Promise<void> {
    return (this.work = this.work.then(() => this.reconcile()));
  }

  private async reconcile(): Promise<void> {
    clearTimeout(this.retry);
    try {
      await (this.config.enabled && !this.isStopped ? this.serve(this.options()) : this.close());
      if (this.open) {
        await this.members.follow(this.open.reflector, this.config['micro-sessions-on']);
      }
      this.lastError = undefined;
      this.backoff.reset();
    } catch (error) {
      // A reflector whose key has gone must not go on with the old one.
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
    this.open = { address, reflector: await reflectorsOf(this.context).open(options, this.shared) };
    const { name, protocol } = this.config;
    this.context.log.info({ reflector: name, protocol, address, port }, 'reflector listening');
  }

  private async close(): Promise<void> {
    this.members.stop();
    await this.open?.reflector.close();
    this.open = undefined;
  }

  private fail(reason: string): void {
    if (reason !== this.lastError) {
      this.context.log.error({ reflector: this.config.name, reason }, 'reflector cannot listen');
    }
    this.lastError = reason;
    this.retry = setTimeout(() => void this.reconcileNext(), this.backoff.next());
  }

  private options(): LightOptions {
    const { config, context } = this;
    const { 'key-id': keyId, 'timestamp-format': timestampFormat, refwait } = config;
    const key = keyId === undefined ? undefined : context.keys.agent.require(keyId);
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

const reflectorsByAgent = new WeakMap<Context, LightReflectors>();

/** An agent's reflectors share its packet rate limits. */
function reflectorsOf(context: Context): LightReflectors {
  const known = reflectorsByAgent.get(context);
  if (known) return known;
  const reflectors = new LightReflectors(context.engine, ratesOf(context.limits.value));
  context.limits.watch((limits) => reflectors.setRates(ratesOf(limits)));
  reflectorsByAgent.set(context, reflectors);
  return reflectors;
}

function ratesOf(limits: AgentLimitsSettings): PacketRates {
  return { total: limits['max-packet-rate'], perSource: limits['max-packet-rate-per-source'] };
}
