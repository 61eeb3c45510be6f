import { TwampServer, type ReflectedSession, type TwampServerPolicy } from '../../control/index.js';
import { AllowedPrefixes, type ReflectorCounters } from '../../engine/index.js';
import { settingsOf, twampRoot } from '../../model/config-list.js';
import type {
  SessionReflectorTestSessionState,
  TwampServerCtrlConnectionState,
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
import { selectedMode, unusableModes } from './modes.js';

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

  /** The counters of all negotiated sessions together. */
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

/** The entries of server/ctrl-connection. */
function* connectionStates(
  server: TwampServer,
  maxCountExponent: number,
): Iterable<TwampServerCtrlConnectionState> {
  for (const { connection, setup, dscp } of [...server.listener.clients]) {
    yield {
      'client-ip': connection.remote.address,
      'client-tcp-port': connection.remote.port,
      'server-ip': connection.local.address,
      'server-tcp-port': connection.local.port,
      state: setup && server.isTesting(setup) ? 'active' : 'servwait',
      'control-packet-dscp': dscp,
      'max-count-exponent': maxCountExponent,
      ...(setup && {
        ...selectedMode(setup.mode),
        'key-id': setup.keyed?.keyId,
        count: Math.log2(setup.greeting.count),
        salt: setup.greeting.salt.toString('base64'),
        challenge: setup.greeting.challenge.toString('base64'),
        'server-iv': setup.keyed?.serverIv.toString('base64'),
      }),
    };
  }
}

/** The entries of session-reflector/test-session. */
function* reflectorStates(server: TwampServer): Iterable<SessionReflectorTestSessionState> {
  for (const session of [...server.sessions]) {
    // A session that closes while the list is read may already have a successor with its keys.
    if (session.phase !== 'closed') yield reflectorState(session);
  }
}

function reflectorState(session: ReflectedSession): SessionReflectorTestSessionState {
  const { request, reflector, sid } = session;
  const { local, remote } = session.setup.connection;
  const { counters } = reflector;
  return {
    'sender-ip': request.sender.address,
    'sender-udp-port': counters.senderPort ?? request.sender.port,
    'reflector-ip': request.reflector.address,
    'reflector-udp-port': reflector.port,
    sid: sid.toString('hex'),
    'parent-connection-client-ip': remote.address,
    'parent-connection-client-tcp-port': remote.port,
    'parent-connection-server-ip': local.address,
    'parent-connection-server-tcp-port': local.port,
    'test-packet-dscp': request.dscp,
    'sent-packets': counters.sent % 2 ** 32,
    'rcv-packets': counters.received % 2 ** 32,
    'last-sent-seq': counters.lastSentSequence,
    'last-rcv-seq': counters.lastReceivedSequence,
  };
}
