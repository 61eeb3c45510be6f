import { TwampServer, type TwampServerPolicy } from '../../control/index.js';
import { AllowedPrefixes, type ReflectorCounters } from '../../engine/index.js';
import { settingsOf, twampRoot } from '../../model/config-list.js';
import type {
  TwampServerSettings,
  TwampServerState,
  TwampSettings,
} from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import { parseModes } from '../../session/control-modes.js';
import { RefusalLog, ServerPorts } from '../../session/control-server.js';
import type { RoleRunner, RunningConfig } from '../../session/kind.js';
import { linksBetween } from '../../session/lag/group.js';
import { pathBelow } from '../../session/runner.js';
import { keyedModes, Mode } from '../../wire/control/modes.js';
import type { Path, ViewObject } from '../../yang/index.js';
import { serverKeys } from './lists.js';
import { unusableModes } from './modes.js';
import { connectionStates, reflectorStates } from './server-state.js';

/** Runs ietf-twamp's `server` and `session-reflector`. */
export class TwampServerRunner implements RoleRunner {
  readonly refusals: RefusalLog;
  private policy: TwampServerPolicy;
  private readonly server: TwampServer;
  private readonly ports: ServerPorts;
  private readonly unwatchLimits: () => void;
  private twamp = settingsOf({})[twampRoot];
  /** Whether `server` holds more than defaults: only then does the server listen. */
  private isConfigured = false;

  constructor(private readonly context: RunnerContext) {
    this.policy = serverPolicyOf(context, this.twamp);
    this.refusals = new RefusalLog(context.log);
    this.server = new TwampServer({
      engine: context.engine,
      admission: context.admission,
      policy: () => this.policy,
      onRefusal: (refusal, peer) => this.refusals.record(refusal, peer),
    });
    this.ports = new ServerPorts(this.server.listener, context.log);
    this.unwatchLimits = context.limits.watch(() => this.apply());
    this.apply();
  }

  get connections(): number {
    return this.server.listener.clients.size;
  }

  get sessions(): number {
    return this.server.sessions.size;
  }

  /** Of all the negotiated sessions together. */
  get counters(): Pick<ReflectorCounters, 'sent' | 'dropped'> {
    return this.server.reflectors.counters;
  }

  update({ stored, settings: { [twampRoot]: twamp } }: RunningConfig): void {
    const isConfigured = stored[twampRoot]?.server !== undefined;
    const isSame =
      twamp.server === this.twamp.server &&
      twamp['session-reflector'] === this.twamp['session-reflector'] &&
      isConfigured === this.isConfigured;
    this.twamp = twamp;
    this.isConfigured = isConfigured;
    if (!isSame) this.apply();
  }

  stateOf(path: Path): ViewObject | undefined {
    const below = pathBelow(path, [twampRoot]);
    const container = below?.length === 1 ? below[0]?.node.name : undefined;
    if (container === 'server') return this.serverState();
    if (container === 'session-reflector') return { 'test-session': reflectorStates(this.server) };
    return undefined;
  }

  stop(): Promise<void> {
    this.unwatchLimits();
    this.ports.close();
    return this.server.closeConnections();
  }

  private apply(): void {
    const { server } = this.twamp;
    this.policy = serverPolicyOf(this.context, this.twamp);
    if (this.isConfigured && server['admin-state']) {
      this.ports.listen(server['server-tcp-port'], server['twamp-agent:listen-ip']);
      this.server.applyPolicy();
    } else {
      this.ports.close();
      void this.server.closeConnections();
    }
  }

  private serverState(): TwampServerState | undefined {
    if (!this.isConfigured) return undefined;
    return {
      'ctrl-connection': connectionStates(this.server, this.twamp.server['max-count-exponent']),
      'twamp-agent:listening': this.ports.areListening,
      'twamp-agent:last-error': this.ports.error ?? this.refusals.latest,
      'twamp-agent:dropped': this.refusals.dropped(this.counters.dropped),
    };
  }
}

const extensions = Mode.individualSessionControl | Mode.reflectOctets | Mode.symmetricalSize;

function serverPolicyOf(context: RunnerContext, twamp: TwampSettings): TwampServerPolicy {
  const { engine, keyChains, limits, linkGroups } = context;
  const { server, 'session-reflector': reflector } = twamp;
  const allowed = new AllowedPrefixes(server['twamp-agent:allow-prefix']);
  const { 'lower-port': first, 'upper-port': last } = server['twamp-agent:test-port-range'];
  return {
    modes: offeredModes(server) & ~unusableModes(engine),
    count: 2 ** server.count,
    secretOf: (keyId) => keyChains.of(serverKeys).get(keyId),
    allows: (source) => allowed.allows(source),
    allowsThirdParty: server['twamp-agent:allow-third-party'],
    linksBetween: (local, peer) => linksBetween(local, peer, linkGroups.value),
    dscp: server['control-packet-dscp'],
    reflects: reflector['admin-state'],
    servwaitMs: server.servwait * 1000,
    refwaitMs: reflector.refwait * 1000,
    portRange: first === 49152 && last === 65535 ? undefined : { first, last },
    maxPacketRate: limits.value['max-session-packet-rate'],
  };
}

function offeredModes(server: TwampServerSettings): number {
  const offersAll = server.modes === undefined;
  const all = Mode.open | extensions | (server['key-chain'].length > 0 ? keyedModes : 0);
  return (
    (offersAll ? all : parseModes(server.modes)) |
    ((server['twamp-agent:dscp-ecn-monitoring'] ?? offersAll) ? Mode.dscpEcnMonitoring : 0) |
    ((server['twamp-agent:ptp-timestamps'] ?? offersAll) ? Mode.ptpTimestamps : 0)
  );
}
