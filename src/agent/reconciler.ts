import type { DataObject, Path, ViewObject } from '../yang/index.js';
import type { Context } from './context.js';
import type {
  AgentMeshSettings,
  AgentProbeSettings,
  LightReflectorSettings,
  LightSessionSettings,
  RootConfig,
  RootSettings,
} from './generated/types.js';
import { ReflectorRunner } from './light/reflector.js';
import { lightSession } from './light/session.js';
import { MeshRunner } from './mesh/index.js';
import { OwampRunner } from './owamp/index.js';
import { probeSession } from './probe.js';
import { RunnerList } from './runner.js';
import { SessionRunner } from './session/session-runner.js';
import { settingsOf } from './settings.js';
import { TwampClientRunner, TwampServerRunner } from './twamp/index.js';

/** Hands each part of the configuration to its runners, which change only what differs. */
export class Reconciler {
  readonly twampServer: TwampServerRunner;
  readonly twampClient: TwampClientRunner;
  readonly owamp: OwampRunner;
  readonly reflectors: RunnerList<LightReflectorSettings, ReflectorRunner>;
  readonly meshes: RunnerList<AgentMeshSettings, MeshRunner>;
  private readonly lightSessions: RunnerList<LightSessionSettings>;
  private readonly probes: RunnerList<AgentProbeSettings>;

  constructor(private readonly context: Context) {
    const { backlog } = context;
    const nothing = settingsOf({})['ietf-twamp:twamp'];
    this.twampServer = new TwampServerRunner(context, nothing, false);
    this.twampClient = new TwampClientRunner(context, nothing);
    this.owamp = new OwampRunner(context);
    this.reflectors = new RunnerList(backlog, (entry) => new ReflectorRunner(context, entry));
    this.meshes = new RunnerList(backlog, (entry) => new MeshRunner(context, entry));
    this.lightSessions = new RunnerList(
      backlog,
      (entry) => new SessionRunner(lightSession, context, entry),
    );
    this.probes = new RunnerList(
      backlog,
      (entry) => new SessionRunner(probeSession, context, entry),
    );
  }

  apply(tree: DataObject): void {
    const settings = settingsOf(tree);
    const { 'ietf-twamp:twamp': twamp, 'twamp-agent:agent': agent } = settings;
    this.share(settings);
    // What answers comes before what asks, for an agent that measures itself.
    this.twampServer.update(twamp, (tree as RootConfig)['ietf-twamp:twamp']?.server !== undefined);
    this.reflectors.update(agent.light.reflector);
    this.owamp.server.update(agent);
    this.twampClient.update(twamp);
    this.owamp.sessions.update(agent.owamp.session);
    this.lightSessions.update(agent.light.session);
    this.probes.update(agent.probe);
    this.meshes.update(agent.mesh);
  }

  /** Resolves when every edit so far has reached its runners, and each reflector has tried its port. */
  async settled(): Promise<void> {
    await this.context.backlog.cleared();
    await Promise.all([...this.reflectors.values()].map(({ settled }) => settled));
  }

  stateOf(path: Path): ViewObject | undefined {
    const [top, part, list] = path.map(({ node }) => node.name);
    switch (top === 'agent' && part === 'light' ? `light/${list}` : `${top}/${part}`) {
      case 'twamp/client':
      case 'twamp/session-sender':
        return this.twampClient.stateOf(path.slice(1));
      case 'twamp/server':
      case 'twamp/session-reflector':
        return this.twampServer.stateOf(path.slice(1));
      case 'light/reflector':
        return this.reflectors.stateOf(path.slice(2));
      case 'light/session':
        return this.lightSessions.stateOf(path.slice(2));
      case 'agent/owamp':
        return this.owamp.stateOf(path.slice(2));
      case 'agent/probe':
        return this.probes.stateOf(path.slice(1));
      case 'agent/mesh':
        return this.meshes.stateOf(path.slice(1));
      default:
        return undefined;
    }
  }

  /** Senders go first, so that Stop-Sessions is sent and this agent's reflectors cause no loss. */
  async stop(): Promise<void> {
    const senders = [
      this.twampClient,
      this.owamp.sessions,
      this.lightSessions,
      this.probes,
      this.meshes,
    ];
    await Promise.all(senders.map((runner) => runner.stop()));
    await Promise.all([this.twampServer.stop(), this.owamp.server.stop(), this.reflectors.stop()]);
    for (const chain of Object.values(this.context.keys)) chain.update([]);
  }

  private share({ 'ietf-twamp:twamp': twamp, 'twamp-agent:agent': agent }: RootSettings): void {
    const { keys, limits, linkGroups, measurements } = this.context;
    keys.agent.update(agent['key-chain']);
    keys.client.update(twamp.client['key-chain']);
    keys.server.update(twamp.server['key-chain']);
    limits.set(agent.limits);
    linkGroups.set(agent['link-group']);
    measurements.configure(agent);
  }
}
