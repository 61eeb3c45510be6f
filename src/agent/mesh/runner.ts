import type { Path } from '../../yang/index.js';
import { Backoff } from '../backoff.js';
import type { Context } from '../context.js';
import type { AgentMeshSettings, AgentMeshState } from '../generated/types.js';
import { pause } from '../pause.js';
import type { Runner } from '../runner.js';
import { Discovery, type Listing } from './discovery.js';
import { Roster } from './roster.js';

/** One mesh: it looks the peers up again and again, and hands each list to its roster. */
export class MeshRunner implements Runner<AgentMeshSettings> {
  private readonly directory: Discovery;
  private readonly roster: Roster;
  private readonly unregister: () => void;
  private listing: Listing = { peers: [] };
  private refreshing = new AbortController();

  constructor(
    private readonly context: Context,
    config: AgentMeshSettings,
  ) {
    this.directory = new Discovery(context.resolver.lookup);
    this.roster = new Roster(context, config);
    this.unregister = context.sessions.register(config.name, this.roster);
    void this.refresh(this.refreshing.signal);
  }

  get name(): string {
    return this.roster.config.name;
  }

  get discovery(): { up: boolean; listed: number } {
    return { up: this.listing.problem === undefined, listed: this.listing.peers.length };
  }

  update(config: AgentMeshSettings): void {
    this.roster.update(config);
    this.refreshing.abort();
    this.refreshing = new AbortController();
    void this.refresh(this.refreshing.signal);
  }

  stateOf(path: Path): AgentMeshState | undefined {
    if (path.length > 0) return undefined;
    return { 'last-error': this.listing.problem, member: this.roster.states() };
  }

  stop(): Promise<void> {
    this.refreshing.abort();
    this.unregister();
    return this.roster.close();
  }

  private async refresh(signal: AbortSignal): Promise<void> {
    const { config } = this.roster;
    const intervalMs = Number(config['refresh-interval']) * 1000;
    const backoff = new Backoff(Math.min(1000, intervalMs), intervalMs);
    while (!signal.aborted) {
      const listing = await this.directory.list(config);
      if (signal.aborted) return;
      this.report(listing);
      this.listing = listing;
      this.roster.follow(listing.peers);
      if (!listing.problem) backoff.reset();
      // Jittered, or a whole fleet that started together would ask together.
      await pause(listing.problem ? backoff.next() : intervalMs * (1 - Math.random() / 5), signal);
    }
  }

  private report({ problem }: Listing): void {
    if (problem === this.listing.problem) return;
    const { log } = this.context;
    if (problem) log.warn({ mesh: this.name, reason: problem }, 'mesh look-up failed');
    else log.info({ mesh: this.name }, 'mesh look-up works again');
  }
}
