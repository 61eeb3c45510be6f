import { Backoff } from '../backoff.js';
import type { Context } from '../context.js';
import type { AgentMeshSettings, MeshMemberState, ResultsState } from '../generated/types.js';
import { reasonOf } from '../log.js';
import { pause } from '../pause.js';
import type { Peer } from './discovery.js';
import { askIdentity, NotAnAgent, type Identity } from './identity.js';
import { Link } from './link.js';

/** The mesh, as its members see it. */
export interface MemberHost {
  readonly context: Context;
  readonly config: AgentMeshSettings;
  /** Halted by stop-session. */
  readonly isStopped: boolean;
  /** The member has a new link, to a node of another name than before. */
  linked(): void;
  hasSuccessor(member: Member): boolean;
  foundSelf(member: Member): void;
  dismiss(member: Member): void;
}

const goodbye = 'it said goodbye';
const longPollSeconds = 30;
const shortestPollMs = 1000;
// Cluster DNS may go on listing a pod that has gone for as long as it caches.
const staleAnswerMs = 30_000;
const startUpMs = 3000;

/** One chosen peer, from the first question for its name to its goodbye or its disappearance. */
export class Member {
  link?: Link;
  isListed = true;
  /** The last that the peer said of itself. */
  private identity?: Identity;
  /** Why the last question got no answer. */
  private problem?: string;
  /** When a peer that gives no identity is probed all the same, on the monotonic clock. */
  private patienceEnds: number;
  private task = new AbortController();

  constructor(
    private readonly mesh: MemberHost,
    readonly peer: Peer,
  ) {
    const { 'dns-name': name, 'refresh-interval': refresh } = mesh.config;
    const patience = name === undefined ? startUpMs : staleAnswerMs + Number(refresh) * 1000;
    this.patienceEnds = performance.now() + patience;
  }

  state(): MeshMemberState {
    const results = this.link?.measurement.results() ?? this.resultsWithoutLink();
    return { address: this.peer.address, node: this.identity?.node, results };
  }

  /** Follows the peer's identity from now on, and probes it while it is there. */
  watch(): void {
    this.isListed = true;
    const signal = this.nextTask();
    const port = this.mesh.config['identity-port'];
    if (port === undefined) this.probe();
    else void this.listen(port, signal);
  }

  /** DNS has dropped the peer. If it left in good order it is forgotten, else reported as down. */
  async withdraw(): Promise<void> {
    this.isListed = false;
    const signal = this.nextTask();
    if (await this.hasVanished(signal)) {
      if (signal.aborted) return;
      this.link?.measurement.unreachable('it vanished: DNS dropped it, and it said no goodbye');
      await pause(this.graceMs, signal);
    }
    if (!signal.aborted) this.mesh.dismiss(this);
  }

  async close(): Promise<void> {
    this.task.abort();
    await this.link?.close();
  }

  private resultsWithoutLink(): ResultsState {
    if (this.identity?.draining) return { status: 'stopped', 'last-error': goodbye };
    const why = this.problem && `waiting for its /identity: ${this.problem}`;
    return { status: 'pending', 'last-error': why };
  }

  private get graceMs(): number {
    return Number(this.mesh.config['grace-time']) * 1000;
  }

  private nextTask(): AbortSignal {
    this.task.abort();
    this.task = new AbortController();
    return this.task.signal;
  }

  private async listen(port: number, signal: AbortSignal): Promise<void> {
    const backoff = new Backoff(250, 4000);
    let waitSeconds = 0;
    while (!signal.aborted) {
      const askedAt = performance.now();
      try {
        const identity = await askIdentity(this.peer.address, port, waitSeconds, signal);
        if (signal.aborted) return;
        this.heard(identity);
        backoff.reset();
        // The first answer comes at once by request; a later one, from a peer that cannot wait.
        if (waitSeconds > 0) await pause(askedAt + shortestPollMs - performance.now(), signal);
        waitSeconds = longPollSeconds;
      } catch (error) {
        if (signal.aborted) return;
        this.heardNothing(error);
        waitSeconds = 0;
        await pause(backoff.next(), signal);
      }
    }
  }

  private heard(identity: Identity): void {
    this.identity = identity;
    this.problem = undefined;
    if (identity.node === this.mesh.context.nodeName) return this.mesh.foundSelf(this);
    if (!identity.draining) return this.probe();
    this.patienceEnds = performance.now() + this.graceMs;
    this.link?.silence();
    this.link?.measurement.stopped(goodbye);
  }

  private heardNothing(error: unknown): void {
    this.problem = reasonOf(error);
    const isNoAgent = error instanceof NotAnAgent && !this.identity;
    if (isNoAgent || performance.now() >= this.patienceEnds) this.probe();
  }

  private probe(): void {
    const { context, config } = this.mesh;
    const node = this.identity?.node ?? this.peer.host;
    if (this.link?.node !== node) {
      void this.link?.close();
      this.link = new Link(context, config, this.peer, node);
      this.mesh.linked();
    }
    if (this.link.isProbed) return;
    this.patienceEnds = 0;
    this.link.probe();
    if (this.mesh.isStopped) this.link.stop();
  }

  private async hasVanished(signal: AbortSignal): Promise<boolean> {
    const { link, identity } = this;
    const port = this.mesh.config['identity-port'];
    if (!link?.isProbed || this.mesh.hasSuccessor(this)) return false;
    const { status, up } = link.measurement;
    link.silence();
    if (status === 'stopped' || status === 'finished') return false;
    if (!identity || port === undefined) return up === 0;
    return askIdentity(this.peer.address, port, 0, signal).then(
      () => false,
      () => true,
    );
  }
}
