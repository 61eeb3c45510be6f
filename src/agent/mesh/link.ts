import type { SessionSwitch } from '../sessions.js';
import type { Context } from '../context.js';
import type { AgentMeshSettings, LightSessionSettings } from '../generated/types.js';
import { LightSender } from '../light/sender.js';
import type { Measurement } from '../measurement/index.js';
import type { Peer } from './discovery.js';

/** The STAMP session to one named peer. Its series last until it is closed, probed or not. */
export class Link implements SessionSwitch {
  readonly measurement: Measurement;
  private sender?: LightSender;
  private silenced: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private mesh: AgentMeshSettings,
    private readonly peer: Peer,
    readonly node: string,
  ) {
    const { address, host, family } = peer;
    const nodes = { source_node: context.nodeName, peer_node: node };
    const labels = { protocol: 'stamp', peer: host, family, ...nodes };
    this.measurement = context.measurements.open({
      name: mesh.name,
      member: address,
      labels,
      settings: mesh,
    });
  }

  get isProbed(): boolean {
    return this.sender !== undefined;
  }

  probe(): void {
    this.sender ??= new LightSender(
      this.context,
      this.measurement,
      sessionOf(this.mesh, this.peer.address),
    );
  }

  /** Stops at once: the probes that are in flight are not lost. */
  silence(): void {
    if (this.sender) this.silenced = this.sender.close();
    this.sender = undefined;
  }

  update(mesh: AgentMeshSettings): void {
    this.mesh = mesh;
    this.measurement.update({ settings: mesh });
    this.sender?.update(sessionOf(mesh, this.peer.address));
  }

  start(): void {
    this.sender?.loop.start();
  }

  stop(): void {
    void this.sender?.loop.stop();
  }

  async close(): Promise<void> {
    this.silence();
    this.measurement.close();
    await this.silenced;
  }
}

export const sessionOf = (mesh: AgentMeshSettings, reflector: string): LightSessionSettings => ({
  ...mesh,
  reflector,
  protocol: 'stamp',
  'key-scope': 'packet',
  'micro-sessions': false,
  'timestamp-format': 'ntp',
  'test-packet-ecn': 'not-ect',
  stamp: {
    'follow-up-telemetry': true,
    'timestamp-information': false,
    'direct-measurement': false,
  },
});
