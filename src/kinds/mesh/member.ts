import { Backoff, pause } from '../../common/backoff.js';
import { reasonOf } from '../../common/log.js';
import type {
  AgentMeshSettings,
  MeshMemberState,
  ResultsState,
} from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import type { MeshPeer } from './discovery.js';
import { askIdentity, NotAnAgent, type Identity } from './identity.js';
import { MemberSession } from './member-session.js';

/** The mesh, as its members see it. */
export interface MemberOwner {
  readonly context: RunnerContext;
  readonly config: AgentMeshSettings;
  /** The mesh was halted by stop-session. */
  readonly isStopped: boolean;
  /** A member has opened a session, because its node's name is new or has changed. */
  sessionOpened(): void;
  hasSuccessor(member: MeshMember): boolean;
  foundSelf(member: MeshMember): void;
  remove(member: MeshMember): void;
}

const goodbye = 'it said goodbye';
const longPollSeconds = 30;
const shortestPollMs = 1000;
// Cluster DNS may go on listing a pod that has gone for as long as it caches.
const staleAnswerMs = 30_000;
// A configured peer may be starting at the same moment as this agent.
const startUpMs = 3000;

/** One chosen peer, from the first request for its /identity until it drains or disappears. */
export class MeshMember {
  session?: MemberSession;
  /** False once DNS has dropped the peer, while it is still reported as down. */
  isListed = true;
  /** The peer's last answer at /identity. */
  private identity?: Identity;
  /** Why the last request for /identity failed. */
  private problem?: string;
  /** The monotonic time from which the peer is probed even if it gives no identity. */
  private probeAnywayAtMs: number;
  private polling = new AbortController();

  constructor(
    private readonly mesh: MemberOwner,
    readonly peer: MeshPeer,
  ) {
    const { 'dns-name': name, 'refresh-interval': refreshSeconds } = mesh.config;
    const waitMs = name === undefined ? startUpMs : staleAnswerMs + Number(refreshSeconds) * 1000;
    this.probeAnywayAtMs = performance.now() + waitMs;
  }

  state(): MeshMemberState {
    const results = this.session?.measurement.results() ?? this.resultsWithoutSession();
    return { address: this.peer.address, node: this.identity?.node, results };
  }

  /** Begins to poll the peer's /identity, and probes the peer while it is there. */
  watch(): void {
    this.isListed = true;
    const signal = this.restartPolling();
    const port = this.mesh.config['identity-port'];
    if (port === undefined) this.probe();
    else void this.pollIdentity(port, signal);
  }

  /**
   * DNS has dropped the peer. It is forgotten if it drained first, and otherwise reported as down.
   */
  async withdraw(): Promise<void> {
    this.isListed = false;
    const signal = this.restartPolling();
    if (await this.hasVanished(signal)) {
      if (signal.aborted) return;
      this.session?.measurement.vanished('it vanished: DNS dropped it, and it said no goodbye');
      await pause(this.graceMs, signal);
    }
    if (!signal.aborted) this.mesh.remove(this);
  }

  async close(): Promise<void> {
    this.polling.abort();
    await this.session?.close();
  }

  private resultsWithoutSession(): ResultsState {
    if (this.identity?.draining) return { status: 'stopped', 'last-error': goodbye };
    const why = this.problem && `waiting for its /identity: ${this.problem}`;
    return { status: 'pending', 'last-error': why };
  }

  private get graceMs(): number {
    return Number(this.mesh.config['grace-time']) * 1000;
  }

  private restartPolling(): AbortSignal {
    this.polling.abort();
    this.polling = new AbortController();
    return this.polling.signal;
  }

  private async pollIdentity(port: number, signal: AbortSignal): Promise<void> {
    const backoff = new Backoff(250, 4000);
    let waitSeconds = 0;
    while (!signal.aborted) {
      const askedAtMs = performance.now();
      try {
        const identity = await askIdentity(this.peer.address, port, waitSeconds, signal);
        if (signal.aborted) return;
        this.onIdentity(identity);
        backoff.reset();
        // A peer may answer a long poll at once, which must not become a tight loop.
        if (waitSeconds > 0) await pause(askedAtMs + shortestPollMs - performance.now(), signal);
        waitSeconds = longPollSeconds;
      } catch (error) {
        if (signal.aborted) return;
        this.onNoIdentity(error);
        waitSeconds = 0;
        await pause(backoff.nextMs(), signal);
      }
    }
  }

  private onIdentity(identity: Identity): void {
    this.identity = identity;
    this.problem = undefined;
    if (identity.node === this.mesh.context.nodeName) return this.mesh.foundSelf(this);
    if (!identity.draining) return this.probe();
    this.probeAnywayAtMs = performance.now() + this.graceMs;
    this.session?.stopProbing();
    this.session?.measurement.stopped(goodbye);
  }

  private onNoIdentity(error: unknown): void {
    this.problem = reasonOf(error);
    const isNoAgent = error instanceof NotAnAgent && !this.identity;
    if (isNoAgent || performance.now() >= this.probeAnywayAtMs) this.probe();
  }

  private probe(): void {
    const { context, config } = this.mesh;
    const node = this.identity?.node ?? this.peer.host;
    if (this.session?.node !== node) {
      void this.session?.close();
      this.session = new MemberSession(context, config, this.peer, node);
      this.mesh.sessionOpened();
    }
    if (this.session.isProbed) return;
    this.probeAnywayAtMs = 0;
    this.session.startProbing();
    if (this.mesh.isStopped) this.session.stop();
  }

  /** Stops probing a peer that DNS has dropped. Returns whether it left without draining. */
  private async hasVanished(signal: AbortSignal): Promise<boolean> {
    const { session, identity } = this;
    const port = this.mesh.config['identity-port'];
    if (!session?.isProbed || this.mesh.hasSuccessor(this)) return false;
    const { status, up } = session.measurement;
    session.stopProbing();
    if (status === 'stopped' || status === 'finished') return false;
    if (!identity || port === undefined) return up === 0;
    return askIdentity(this.peer.address, port, 0, signal).then(
      () => false,
      () => true,
    );
  }
}
