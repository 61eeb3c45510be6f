import { OwampServer, type OwampServerPolicy } from '../../control/index.js';
import { AllowedPrefixes } from '../../engine/index.js';
import { agentRoot } from '../../model/config-list.js';
import type {
  AgentSettings,
  OwampServerSettings,
  OwampServerState,
} from '../../model/generated/types.js';
import { agentKeys } from '../../model/key-lists.js';
import type { RunnerContext } from '../../session/context.js';
import { parseModes } from '../../session/control-modes.js';
import { limitOf, RefusalLog, ServerPorts } from '../../session/control-server.js';
import type { RoleRunner, RunningConfig } from '../../session/kind.js';
import { linksBetween } from '../../session/lag/group.js';
import { linksTo } from '../../session/lag/lag-route.js';
import { pathBelow } from '../../session/runner.js';
import { Mode } from '../../wire/control/modes.js';
import type { Path } from '../../yang/index.js';

/** PBKDF2's iterations, as ietf-twamp's server has them by default. */
const keyIterations = 2 ** 15;

/** Runs owamp/server. */
export class OwampServerRunner implements RoleRunner {
  readonly refusals: RefusalLog;
  private agent: AgentSettings | undefined;
  private running:
    { server: OwampServer; ports: ServerPorts; policy: OwampServerPolicy } | undefined;
  private stopped = Promise.resolve();

  constructor(private readonly context: RunnerContext) {
    this.refusals = new RefusalLog(context.log);
  }

  get connections(): number {
    return this.running?.server.listener.clients.size ?? 0;
  }

  /** The sessions, bandwidth and records that clients hold, if the server is enabled. */
  get usage(): { sessions: number; octetsPerSecond: number; records: number } | undefined {
    if (!this.running) return undefined;
    const { sessions, reserved } = this.running.server;
    return {
      sessions,
      octetsPerSecond: (reserved.bandwidthKbps * 1000) / 8,
      records: reserved.records,
    };
  }

  stateOf(path: Path): OwampServerState | undefined {
    if (pathBelow(path, [agentRoot, 'owamp', 'server'])?.length !== 0) return undefined;
    const ports = this.running?.ports;
    return {
      listening: ports?.areListening ?? false,
      'last-error': ports?.error ?? this.refusals.latest,
      dropped: this.refusals.dropped(),
    };
  }

  update({ settings: { [agentRoot]: agent } }: RunningConfig): void {
    const inputsOf = (each?: AgentSettings): unknown[] => [
      each?.owamp.server,
      each?.limits,
      each?.['key-chain'],
    ];
    const before = inputsOf(this.agent);
    this.agent = agent;
    if (inputsOf(agent).every((input, index) => input === before[index])) return;

    const settings = agent.owamp.server;
    if (!settings?.enabled) return void this.stop();
    const policy = policyOf(this.context, settings);
    const running = (this.running ??= this.start(policy));
    running.policy = policy;
    running.ports.listen(settings['server-tcp-port'], settings['listen-ip']);
    running.server.listener.applyPolicy();
  }

  async stop(): Promise<void> {
    const { running, stopped } = this;
    this.running = undefined;
    running?.ports.close();
    await (this.stopped = Promise.all([stopped, running?.server.closeConnections()]).then(
      () => {},
    ));
  }

  private start(policy: OwampServerPolicy): NonNullable<OwampServerRunner['running']> {
    const { engine, admission, log } = this.context;
    const server: OwampServer = new OwampServer({
      engine,
      admission,
      policy: () => running.policy,
      onRefusal: (refusal, peer) => this.refusals.record(refusal, peer),
    });
    const running = { server, ports: new ServerPorts(server.listener, log), policy };
    return running;
  }
}

function policyOf(
  { keyChains, linkGroups, limits: { value: limits } }: RunnerContext,
  settings: OwampServerSettings,
): OwampServerPolicy {
  const keys = keyChains.of(agentKeys);
  const allowed = new AllowedPrefixes(settings['allow-prefix']);
  const { 'lower-port': first, 'upper-port': last } = settings['test-port-range'];
  const defaultModes = Mode.open | (keys.size > 0 ? Mode.authenticated | Mode.encrypted : 0);
  return {
    modes: settings.modes === undefined ? defaultModes : parseModes(settings.modes),
    count: keyIterations,
    secretOf: (keyId) => keys.get(keyId),
    allows: (source) => allowed.allows(source),
    allowsThirdParty: settings['allow-third-party'],
    linksBetween: (local, peer) => linksBetween(local, peer, linkGroups.value),
    linksTo: (local, peer) => linksTo(local, peer, { linkGroups }),
    servwaitMs: settings.servwait * 1000,
    portRange: { first, last },
    bandwidthKbps: limitOf(limits, 'max-one-way-bandwidth'),
    maxDurationSeconds: limits['max-one-way-duration'],
    records: limitOf(limits, 'max-stored-records'),
    recordLifetimeMs: limits['record-lifetime'] * 1000,
  };
}
