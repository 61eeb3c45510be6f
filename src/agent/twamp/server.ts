import { TwampServer, type ServerPolicy } from '../../control/index.js';
import type { Path, ViewObject } from '../../yang/index.js';
import type { Context } from '../context.js';
import type { TwampServerState, TwampSettings } from '../generated/types.js';
import { Refusals } from '../refusals.js';
import { serverPolicyOf } from './server-policy.js';
import { ServerPorts } from './server-ports.js';
import { connectionStates, reflectorStates } from './server-state.js';

/** Runs ietf-twamp's `server` and `session-reflector`. */
export class TwampServerRunner {
  readonly refusals: Refusals;
  private policy: ServerPolicy;
  private readonly server: TwampServer;
  private readonly ports: ServerPorts;
  private readonly unwatchLimits: () => void;

  constructor(
    private readonly context: Context,
    private twamp: TwampSettings,
    private isConfigured: boolean,
  ) {
    this.policy = serverPolicyOf(context, twamp);
    this.refusals = new Refusals(context.log);
    this.server = new TwampServer({
      engine: context.engine,
      admission: context.admission,
      policy: () => this.policy,
      onRefusal: (refusal, peer) => this.refusals.note(refusal, peer),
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

  get reflectedPackets(): number {
    return this.server.reflectors.counters.sent;
  }

  /** Test packets that were not answered, by reason. */
  get drops(): [string, number][] {
    return this.server.reflectors.counters.dropped.map(({ reason, count }) => [reason, count]);
  }

  /** `isConfigured` tells whether `server` holds more than defaults: only then does it listen. */
  update(twamp: TwampSettings, isConfigured: boolean): void {
    const isSame =
      twamp.server === this.twamp.server &&
      twamp['session-reflector'] === this.twamp['session-reflector'] &&
      isConfigured === this.isConfigured;
    this.twamp = twamp;
    this.isConfigured = isConfigured;
    if (!isSame) this.apply();
  }

  stateOf([container, ...below]: Path): ViewObject | undefined {
    if (below.length > 0) return undefined;
    if (container?.node.name === 'server') return this.serverState();
    return { 'test-session': reflectorStates(this.server) };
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
      this.server.review();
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
      'twamp-agent:dropped': this.refusals.dropped(this.drops),
    };
  }
}
