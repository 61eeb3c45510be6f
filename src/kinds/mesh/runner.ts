import { Backoff, pause } from '../../common/backoff.js';
import type { AgentMeshSettings, AgentMeshState } from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import type { Runner } from '../../session/runner.js';
import type { Path } from '../../yang/index.js';
import { PeerDiscovery, type PeerListing } from './discovery.js';
import { Membership } from './membership.js';

/** Runs one mesh: looks its peers up at intervals, and hands each list to its Membership. */
export class MeshRunner implements Runner<AgentMeshSettings> {
  listing: PeerListing = { peers: [] };
  private readonly discovery: PeerDiscovery;
  private readonly membership: Membership;
  private readonly unregister: () => void;
  private refreshing = new AbortController();

  constructor(
    private readonly context: RunnerContext,
    config: AgentMeshSettings,
  ) {
    this.discovery = new PeerDiscovery(context.resolver.lookup);
    this.membership = new Membership(context, config);
    this.unregister = context.sessions.register(config.name, this.membership);
    void this.refresh(this.refreshing.signal);
  }

  get name(): string {
    return this.membership.config.name;
  }

  update(config: AgentMeshSettings): void {
    this.membership.update(config);
    this.refreshing.abort();
    this.refreshing = new AbortController();
    void this.refresh(this.refreshing.signal);
  }

  stateOf(path: Path): AgentMeshState | undefined {
    if (path.length > 0) return undefined;
    return { 'last-error': this.listing.problem, member: this.membership.states() };
  }

  stop(): Promise<void> {
    this.refreshing.abort();
    this.unregister();
    return this.membership.close();
  }

  private async refresh(signal: AbortSignal): Promise<void> {
    const { config } = this.membership;
    const intervalMs = Number(config['refresh-interval']) * 1000;
    const backoff = new Backoff(Math.min(1000, intervalMs), intervalMs);
    while (!signal.aborted) {
      const listing = await this.discovery.list(config);
      if (signal.aborted) return;
      this.report(listing);
      this.listing = listing;
      this.membership.setPeers(listing.peers);
      if (!listing.problem) backoff.reset();
      // Jittered, or a whole fleet that started together would ask together.
      await pause(
        listing.problem ? backoff.nextMs() : intervalMs * (1 - Math.random() / 5),
        signal,
      );
    }
  }

  private report({ problem }: PeerListing): void {
    if (problem === this.listing.problem) return;
    const { log } = this.context;
    if (problem) log.warn({ mesh: this.name, reason: problem }, 'mesh look-up failed');
    else log.info({ mesh: this.name }, 'mesh look-up works again');
  }
}
