import type { AgentMeshSettings, LightSessionSettings } from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import { SessionLoop } from '../../session/loop/session-loop.js';
import type { SessionControl } from '../../session/loop/session-registry.js';
import type { Measurement } from '../../session/results/index.js';
import { lightSessionType } from '../light/session.js';
import type { MeshPeer } from './discovery.js';

/** The STAMP session to one named peer. Its series last until it is closed, probed or not. */
export class MemberSession implements SessionControl {
  readonly measurement: Measurement;
  private loop?: SessionLoop;
  private probingStopped: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: RunnerContext,
    private mesh: AgentMeshSettings,
    private readonly peer: MeshPeer,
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
    return this.loop !== undefined;
  }

  startProbing(): void {
    if (this.loop) return;
    this.loop = new SessionLoop(this.context, this.measurement);
    this.setPlan(this.loop);
  }

  /** Stops probing at once. The probes that are in flight do not count as lost. */
  stopProbing(): void {
    if (this.loop) this.probingStopped = this.loop.close();
    this.loop = undefined;
  }

  update(mesh: AgentMeshSettings): void {
    const isSame = isSameMeshRun(mesh, this.mesh);
    this.mesh = mesh;
    this.measurement.update({ settings: mesh });
    if (this.loop && !isSame) this.setPlan(this.loop);
  }

  start(): void {
    this.loop?.start();
  }

  stop(): void {
    void this.loop?.stop();
  }

  async close(): Promise<void> {
    this.stopProbing();
    this.measurement.close();
    await this.probingStopped;
  }

  private setPlan(loop: SessionLoop): void {
    const { context, measurement, mesh, peer } = this;
    loop.setPlan(
      lightSessionType.plan({ context, measurement, loop }, stampSettingsOf(mesh, peer.address)),
    );
  }
}

export const isSameMeshRun = (one: AgentMeshSettings, other: AgentMeshSettings): boolean =>
  lightSessionType.isSameRun(stampSettingsOf(one, ''), stampSettingsOf(other, ''));

/** A member's session is a Light session with the mesh's leaves and these fixed leaves. */
const stampSettingsOf = (mesh: AgentMeshSettings, reflector: string): LightSessionSettings => ({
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
