// What the runners of control servers share: limits, listening ports and a record of refusals.
import { Backoff, pause } from '../common/backoff.js';
import { reasonOf, type Log } from '../common/log.js';
import type {
  ControlLimits,
  ControlListener,
  ListeningPort,
  Refusal,
  RefusalReason,
} from '../control/index.js';
import type { AgentLimitsSettings } from '../model/generated/types.js';
import type { Endpoint } from '../socket/index.js';
import type { MetricSample } from './metrics.js';

type PerSource<Leaf> = Leaf extends `${infer Total}-per-source` ? Total : never;

/** A limit that has one leaf for all sources together and another for each source. */
export const limitOf = (
  limits: AgentLimitsSettings,
  leaf: PerSource<keyof AgentLimitsSettings>,
): ControlLimits['sessions'] => ({ total: limits[leaf], perSource: limits[`${leaf}-per-source`] });

export function controlLimitsOf(limits: AgentLimitsSettings): ControlLimits {
  return {
    connections: limitOf(limits, 'max-connections'),
    sessions: limitOf(limits, 'max-sessions'),
    keyDerivations: limitOf(limits, 'max-key-derivations'),
    handshakeMs: Number(limits['handshake-timeout']) * 1000,
  };
}

/** The connections and requests that one control server turned away. */
export class RefusalLog {
  private readonly byReason = new Map<RefusalReason, number>();
  /** The last refusal, worded for `last-error`. */
  latest: string | undefined;

  constructor(private readonly log: Log) {}

  record({ reason, message }: Refusal, peer: Endpoint): void {
    this.byReason.set(reason, (this.byReason.get(reason) ?? 0) + 1);
    this.latest = `turned ${peer.address} away: ${message}`;
    this.log.warn({ peer: peer.address, reason, detail: message }, 'control peer refused');
  }

  /** The samples of twamp_control_refusals_total. */
  samples(protocol: string): MetricSample[] {
    return [...this.byReason].map(([reason, count]) => [count, { protocol, reason }]);
  }

  /** The model's `dropped` list, with the server's dropped test packets added in. */
  dropped(
    packets: Iterable<{ reason: string; count: number }> = [],
  ): { reason: string; count: string }[] {
    const sums = new Map<string, number>(this.byReason);
    for (const { reason, count } of packets) sums.set(reason, count + (sums.get(reason) ?? 0));
    return [...sums].map(([reason, count]) => ({ reason, count: `${count}` }));
  }
}

/** One address and port, which is tried again and again until it is bound. */
class RetryingPort {
  error?: string;
  open?: ListeningPort;
  private readonly closing = new AbortController();

  constructor(
    listener: ControlListener,
    private readonly log: Log,
    port: number,
    address?: string,
  ) {
    void this.bind(listener, port, address);
  }

  close(): void {
    this.closing.abort();
    this.open?.close();
  }

  private async bind(listener: ControlListener, port: number, address?: string): Promise<void> {
    const { signal } = this.closing;
    const backoff = new Backoff(250, 5000);
    while (!signal.aborted) {
      try {
        this.open = await listener.listen(port, address);
        this.error = undefined;
        if (signal.aborted) return this.open.close();
        return this.log.info({ address, port: this.open.port }, 'control server listening');
      } catch (error) {
        const reason = reasonOf(error);
        if (reason !== this.error) this.log.error({ reason }, 'control server not listening');
        this.error = reason;
        await pause(backoff.nextMs(), signal);
      }
    }
  }
}

/** Keeps a control server listening where it is configured to. */
export class ServerPorts {
  private readonly ports = new Map<string, RetryingPort>();

  constructor(
    private readonly listener: ControlListener,
    private readonly log: Log,
  ) {}

  get areListening(): boolean {
    return this.ports.size > 0 && [...this.ports.values()].every(({ open }) => open);
  }

  get error(): string | undefined {
    return [...this.ports.values()].find(({ error }) => error)?.error;
  }

  /** With no addresses, listens on every address. A socket that is still wanted stays open. */
  listen(port: number, addresses: readonly string[]): void {
    const all = addresses.length > 0 ? addresses : [undefined];
    const wanted = new Map(all.map((address) => [`${address} ${port}`, address]));
    this.closeAllBut(wanted);
    for (const [key, address] of wanted) {
      if (this.ports.has(key)) continue;
      this.ports.set(key, new RetryingPort(this.listener, this.log, port, address));
    }
  }

  close(): void {
    this.closeAllBut(new Map());
  }

  private closeAllBut(wanted: Map<string, unknown>): void {
    for (const [key, port] of this.ports) {
      if (wanted.has(key)) continue;
      port.close();
      this.ports.delete(key);
    }
  }
}
