import { isDeepStrictEqual } from 'node:util';
import { familyOf, familyOfAddress, type IpFamily } from '../common/address.js';
import { pause } from '../common/backoff.js';
import type { Stream } from '../engine/index.js';
import type { Named } from '../model/config-list.js';
import type { MeasurementSettings, StreamSettings } from '../model/generated/types.js';
import { agentKeys } from '../model/key-lists.js';
import { Unreachable } from './loop/failure.js';
import { repeatForever, type Attempt, type SessionPlan } from './loop/session-loop.js';
import type { Resolution } from './resolver.js';
import type { RunningSession, SessionType } from './session-runner.js';
import { settingsOfRun, spacingSecondsOf } from './stream.js';

/** The far end of a session, and what it takes to get there. */
export interface Destination {
  /** An address or a host name. */
  readonly host: string;
  readonly family?: IpFamily | undefined;
  readonly senderIp?: string | undefined;
  /** A key of twamp-agent's key-chain. */
  readonly keyId?: string | undefined;
  /** Each link of the aggregated group that leads to the host is measured by itself. */
  readonly isMicro?: boolean | undefined;
  readonly stream: Omit<Stream, 'peer' | 'format'>;
}

/** A list entry that uses the model's `stream` and `measurement` groupings. */
export type StreamSessionSettings = Named & StreamSettings & MeasurementSettings;

/** Runs a session to one host, and begins a new attempt when its address or its key changes. */
export abstract class HostPlan<Config extends Destination> implements SessionPlan {
  readonly disabledBy: string | undefined;
  readonly repeat: number;
  readonly repeatIntervalSeconds: number;
  private resolution: Resolution = {};

  constructor(
    protected readonly session: RunningSession,
    settings: StreamSettings,
    protected readonly config: Config,
  ) {
    this.disabledBy = settings.enabled ? undefined : 'enabled is false';
    this.repeat = settings.repeat;
    this.repeatIntervalSeconds = settings['repeat-interval'];
  }

  get isMicro(): boolean | undefined {
    return this.config.isMicro;
  }

  get spacingSeconds(): number {
    return spacingSecondsOf(this.config.stream.schedule);
  }

  /** Why the host's name does not resolve at present. Its last address may still be probed. */
  get warning(): string | undefined {
    return this.resolution.problem;
  }

  watch(): () => void {
    const { context, loop } = this.session;
    const { host, family, senderIp, keyId } = this.config;
    const wanted = senderIp === undefined ? family : familyOf(senderIp);
    const unwatchHost = context.resolver.watch(host, wanted, (answer) => this.resolved(answer));
    if (keyId === undefined) return unwatchHost;
    const unwatchKey = context.keyChains.of(agentKeys).watch(keyId, () => loop.interrupt());
    return () => {
      unwatchHost();
      unwatchKey();
    };
  }

  run(attempt: Attempt): Promise<void> {
    const { address, problem } = this.resolution;
    if (address !== undefined) return this.runAt(address, attempt);
    if (problem !== undefined) return Promise.reject(new Unreachable(problem));
    this.session.measurement.pending(`looking up ${this.config.host}`);
    return pause(Infinity, attempt.signal);
  }

  /** Makes one attempt. It is called only once the host's address is known. */
  protected abstract runAt(address: string, attempt: Attempt): Promise<void>;

  private resolved(resolution: Resolution): void {
    const { address } = resolution;
    const isUnchanged = address !== undefined && address === this.resolution.address;
    this.resolution = resolution;
    if (isUnchanged) return;
    if (address !== undefined) this.session.resolvedTo?.(familyOfAddress(address));
    this.session.loop.interrupt();
  }
}

/**
 * The SessionType of a list entry that a HostPlan runs. `configOf` must give all that shapes the
 * packets: an edit begins a new run if, and only if, its result or the timing of runs differs.
 */
export function hostSessionType<
  Settings extends StreamSessionSettings,
  Config extends Destination,
  Plan extends HostPlan<Config>,
>(parts: {
  protocolOf(settings: Settings): string;
  peerOf(settings: Settings): string;
  configOf(settings: Settings): Config;
  Plan: new (session: RunningSession, settings: Settings, config: Config) => Plan;
}): SessionType<Settings, Plan> {
  const runIdentityOf = (settings: Settings): unknown[] => {
    const { enabled, repeat, 'repeat-interval': repeatIntervalSeconds } = settings;
    return [
      enabled,
      repeat,
      repeatIntervalSeconds,
      parts.configOf(settings),
      settingsOfRun(settings),
    ];
  };
  return {
    describe: (settings) => ({
      name: settings.name,
      protocol: parts.protocolOf(settings),
      peer: parts.peerOf(settings),
      settings,
    }),
    isSameRun: (one, other) => isDeepStrictEqual(runIdentityOf(one), runIdentityOf(other)),
    plan(session, configured) {
      const settings = withRunsJoined(configured);
      return new parts.Plan(session, settings, parts.configOf(settings));
    },
  };
}

/**
 * Makes one stream of runs that have no pause between them. Run by run, nothing would be sent while
 * a run waits for its last packets, which in an outage is nearly all the time. The stream of a
 * registry entry keeps its runs, as each begins at a random moment (RFC 8912).
 */
function withRunsJoined<Settings extends StreamSettings>(settings: Settings): Settings {
  const { repeat, 'repeat-interval': pauseSeconds, 'number-of-packets': count } = settings;
  if (repeat === 0 || pauseSeconds > 0 || !count || settings['pm-index'].length > 0) {
    return settings;
  }
  const total = repeat === repeatForever ? undefined : count * (repeat + 1);
  return { ...settings, repeat: 0, 'number-of-packets': total };
}
