import { OwampServer, type OwampPolicy } from '../../control/index.js';
import { AllowedPrefixes } from '../../engine/index.js';
import { Mode } from '../../wire/control/modes.js';
import type { Context } from '../context.js';
import { limitOf } from '../control-limits.js';
import type { AgentSettings, OwampServerSettings, OwampServerState } from '../generated/types.js';
import { linksBetween } from '../micro/group.js';
import { linksTo } from '../micro/way.js';
import { Refusals } from '../refusals.js';
import { parseModes } from '../twamp/modes.js';
import { ServerPorts } from '../twamp/server-ports.js';

/** PBKDF2's iterations, as ietf-twamp's server has them by default. */
const count = 2 ** 15;

/** Runs owamp/server. */
export class OwampServerRunner {
  readonly refusals: Refusals;
  private agent: AgentSettings | undefined;
  private running: { server: OwampServer; ports: ServerPorts; policy: OwampPolicy } | undefined;
  private stopped = Promise.resolve();

  constructor(private readonly context: Context) {
    this.refusals = new Refusals(context.log);
  }

  get connections(): number {
    return this.running?.server.listener.clients.size ?? 0;
  }

  /** What clients hold at present, if there is a server. */
  get usage(): { sessions: number; octetsPerSecond: number; records: number } | undefined {
    if (!this.running) return undefined;
    const { sessions, reserved } = this.running.server;
    return {
      sessions,
      octetsPerSecond: (reserved.bandwidth * 1000) / 8,
      records: reserved.records,
    };
  }

  get state(): OwampServerState {
    const ports = this.running?.ports;
    return {
      listening: ports?.areListening ?? false,
      'last-error': ports?.error ?? this.refusals.latest,
      dropped: this.refusals.dropped(),
    };
  }

  update(agent: AgentSettings): void {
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
    running.server.listener.review();
  }

  async stop(): Promise<void> {
    const { running, stopped } = this;
    this.running = undefined;
    running?.ports.close();
    await (this.stopped = Promise.all([stopped, running?.server.closeConnections()]).then(
      () => {},
    ));
  }

  private start(policy: OwampPolicy): NonNullable<OwampServerRunner['running']> {
    const { engine, admission, log } = this.context;
    const server: OwampServer = new OwampServer({
      engine,
      admission,
      policy: () => running.policy,
      onRefusal: (refusal, peer) => this.refusals.note(refusal, peer),
    });
    const running = { server, ports: new ServerPorts(server.listener, log), policy };
    return running;
  }
}

function policyOf(
  { keys, linkGroups, limits: { value: limits } }: Context,
  settings: OwampServerSettings,
): OwampPolicy {
  const allowed = new AllowedPrefixes(settings['allow-prefix']);
  const { 'lower-port': first, 'upper-port': last } = settings['test-port-range'];
  const usualModes = Mode.open | (keys.agent.size > 0 ? Mode.authenticated | Mode.encrypted : 0);
  return {
    modes: settings.modes === undefined ? usualModes : parseModes(settings.modes),
    count,
    secretOf: (keyId) => keys.agent.get(keyId),
    allows: (source) => allowed.allows(source),
    allowsThirdParty: settings['allow-third-party'],
    linksBetween: (local, peer) => linksBetween(local, peer, linkGroups.value),
    linksTo: (local, peer) => linksTo(local, peer, { linkGroups }),
    servwaitMs: settings.servwait * 1000,
    portRange: { first, last },
    bandwidth: limitOf(limits, 'max-one-way-bandwidth'),
    maxDuration: limits['max-one-way-duration'],
    records: limitOf(limits, 'max-stored-records'),
    recordLifetimeMs: limits['record-lifetime'] * 1000,
  };
}
