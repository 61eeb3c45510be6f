import { unlessAborted } from '../abort.js';
import { setUpAsClient, type ClientPolicy } from '../client-handshake.js';
import type { Connection } from '../connection.js';
import { dial, type Route } from '../dial.js';
import { Disconnected } from '../errors.js';
import type { Setup } from '../setup.js';
import type { Seat } from './seat.js';
import { SessionGroup } from './session-group.js';

/** How long a server has to take our Stop-Sessions when we are leaving. */
const farewellMs = 2000;

/**
 * The TCP connections to one server. There is one as long as it can take more sessions; without
 * RFC 5938 it cannot once its sessions run, and later ones get a connection of their own.
 */
export class ConnectionPool {
  /** Oldest first. */
  readonly groups = new Set<SessionGroup>();
  /** Why the last attempt to connect failed, until one succeeds. */
  lastError?: Error;

  private newest?: SessionGroup;
  private connecting?: Promise<void>;
  private shakingHands?: Connection;
  private readonly closing = new AbortController();

  constructor(
    private readonly route: Route,
    private readonly policy: ClientPolicy,
    /** Hears how each attempt to connect ended. */
    private readonly onAttempt: (error?: Error) => void,
  ) {}

  /** Makes sure of a connection that can take a session. Callers share one attempt. */
  async connect(): Promise<void> {
    this.closing.signal.throwIfAborted();
    if (this.newest?.admits) return;
    this.connecting ??= this.addGroup().finally(() => (this.connecting = undefined));
    await this.connecting;
  }

  async takeSeat(signal: AbortSignal): Promise<Seat> {
    signal.throwIfAborted();
    await unlessAborted(this.connect(), signal);
    const group = this.newest;
    if (!group?.admits) throw new Disconnected('the server closed the control connection at once');
    return group.takeSeat();
  }

  async close(): Promise<void> {
    this.closing.abort(new Disconnected('the control connection was closed'));
    this.shakingHands?.close();
    const connections = [...this.groups].map(({ setup }) => setup.connection);
    for (const group of this.groups) group.close();
    const late = (): Error => new Disconnected('the server did not take Stop-Sessions');
    await Promise.all(connections.map((each) => each.within(farewellMs, late, () => each.ended)));
  }

  private async addGroup(): Promise<void> {
    try {
      this.shakingHands = await dial(this.route, this.closing.signal);
      this.closing.signal.throwIfAborted();
      const setup = await setUpAsClient(this.shakingHands, this.policy);
      this.closing.signal.throwIfAborted();
      this.keep(setup);
    } catch (error) {
      this.shakingHands?.close();
      this.lastError = error as Error;
      if (!this.closing.signal.aborted) this.onAttempt(this.lastError);
      throw error;
    } finally {
      this.shakingHands = undefined;
    }
  }

  private keep(setup: Setup): void {
    const group = new SessionGroup(setup);
    this.groups.add(group);
    this.newest = group;
    this.lastError = undefined;
    this.onAttempt();
    void setup.connection.ended.then(() => this.groups.delete(group));
  }
}
