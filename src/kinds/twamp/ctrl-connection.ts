import { TwampConnectionPool, type ClientPolicy, type ControlTarget } from '../../control/index.js';
import type {
  ClientCtrlConnectionSettings,
  ClientCtrlConnectionState,
  TwampClientSettings,
} from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import { Unreachable } from '../../session/loop/failure.js';
import { Mode } from '../../wire/control/modes.js';
import { clientKeys } from './lists.js';
import { preferencesOf, selectedMode, unusableModes } from './modes.js';
import { SharedBackoff, SilenceWatch } from './retries.js';

/** All that shapes the TCP connections of a ctrl-connection. */
export interface CtrlConnectionConfig extends Omit<ClientPolicy, 'key'> {
  route: ControlTarget;
  keyId?: string;
}

export function ctrlConnectionConfigOf(
  { engine }: RunnerContext,
  client: TwampClientSettings,
  entry: ClientCtrlConnectionSettings,
): CtrlConnectionConfig {
  const keyId = entry['key-id'];
  const always =
    Mode.individualSessionControl |
    (entry['twamp-agent:dscp-ecn-monitoring'] ? Mode.dscpEcnMonitoring : 0) |
    (entry['twamp-agent:ptp-timestamps'] ? Mode.ptpTimestamps : 0);
  const preferences = preferencesOf(client['mode-preference-chain'], keyId !== undefined);
  return {
    route: {
      address: entry['server-ip'],
      port: entry['server-tcp-port'],
      localAddress: entry['client-ip'],
      dscp: entry['control-packet-dscp'],
    },
    keyId,
    maxCount: 2 ** entry['max-count-exponent'],
    preferences: preferences.map(({ security, extensions }) => ({
      security,
      extensions: (extensions | always) & ~unusableModes(engine),
    })),
  };
}

/**
 * The TCP connections of one ctrl-connection entry. An edit that affects them makes a new
 * CtrlConnection.
 */
export class CtrlConnection {
  readonly pool: TwampConnectionPool;
  /**
   * Connections and requests back off apart, so that a session that is always refused does not slow
   * a reconnection.
   */
  readonly reconnectBackoff = new SharedBackoff();
  readonly requestBackoff = new SharedBackoff();
  readonly silence = new SilenceWatch((signal) => void this.pool.findForgottenConnections(signal));
  private readonly closing = new AbortController();
  private readonly unwatchKey?: () => void;
  private loggedError?: string;
  private lastUnreachable?: Unreachable;

  constructor(
    private readonly context: RunnerContext,
    private readonly name: string,
    readonly config: CtrlConnectionConfig,
  ) {
    const { route, keyId: id } = config;
    const keys = context.keyChains.of(clientKeys);
    const key = id === undefined ? undefined : { id, secret: () => keys.require(id) };
    this.pool = new TwampConnectionPool(route, { ...config, key }, (error) => this.log(error));
    // A connection that is up has session keys of its own, so a new secret does not disturb it.
    if (id !== undefined) this.unwatchKey = keys.watch(id, () => this.reconnectBackoff.release());
    void this.connectOnce();
  }

  /** The state leaves show the oldest TCP connection. */
  get state(): ClientCtrlConnectionState {
    const groups = [...this.pool.groups];
    const setup = groups[0]?.setup;
    return {
      state: groups.some(({ isTesting }) => isTesting) ? 'active' : 'idle',
      'twamp-agent:tcp-connections': groups.length,
      'twamp-agent:last-error': this.pool.lastError?.message,
      ...(setup && {
        ...selectedMode(setup.mode),
        'client-tcp-port': setup.connection.local.port,
        'server-start-time': String(setup.serverStartTime),
        'client-iv': setup.keyed?.clientIv.toString('base64'),
      }),
    };
  }

  /** All the sessions share one error, as each new error costs a stack trace. */
  unreachable(cause: Error): Unreachable {
    if (this.lastUnreachable?.cause !== cause) {
      this.lastUnreachable = new Unreachable(cause.message, { cause });
    }
    return this.lastUnreachable;
  }

  /** Stops every session at the server first. */
  close(): Promise<void> {
    this.closing.abort();
    this.unwatchKey?.();
    return this.pool.close();
  }

  /**
   * Connects even with no session, so that the state shows whether the server and key are right.
   */
  private async connectOnce(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      try {
        return await this.pool.connect();
      } catch (error) {
        await this.reconnectBackoff.wait(error, signal);
      }
    }
  }

  private log(error?: Error): void {
    const { log } = this.context;
    const fields = { connection: this.name, server: this.config.route.address };
    const reason = error?.message;
    if (reason === undefined) log.debug(fields, 'control connection up');
    else if (reason !== this.loggedError) log.warn({ ...fields, reason }, 'no control connection');
    this.loggedError = reason;
  }
}
