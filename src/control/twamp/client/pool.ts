import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { ConnectionSetup } from '../../common/channel.js';
import { setUpAsClient, type ClientPolicy } from '../../common/client-handshake.js';
import { Dialer, type ControlTarget } from '../../common/dialer.js';
import { Disconnected, NoAnswer } from '../../common/errors.js';
import type { TcpConnection } from '../../common/tcp-connection.js';
import { SessionGroup } from './session-group.js';
import { unlessAborted, type SessionHandle } from './session-handle.js';

/** How long `close` waits for the server to take Stop-Sessions. */
const stopTimeoutMs = 2000;

/** The wait after a refused try at finding out whether a silent server is in reach. */
const refusedRetryMs = 500;

/**
 * The TWAMP-Control connections to one server. One connection is used for as long as it accepts
 * sessions. Without RFC 5938 it accepts none after Start-Sessions, so later sessions get a new
 * connection.
 */
export class TwampConnectionPool {
  /** One group of sessions for each connection, oldest first. */
  readonly groups = new Set<SessionGroup>();
  /** Why connecting last failed. Cleared by the next success. */
  lastError?: Error;

  readonly dialer: Dialer;
  private newest?: SessionGroup;
  private connecting?: Promise<void>;
  private handshaking?: TcpConnection;
  private readonly closing = new AbortController();

  constructor(
    private readonly target: ControlTarget,
    private readonly policy: ClientPolicy,
    /** Called after each try at connecting, with the error if it failed. */
    private readonly onConnectResult: (error?: Error) => void,
  ) {
    this.dialer = new Dialer(target);
  }

  /** Connects, unless the newest connection accepts sessions. Concurrent callers share one try. */
  async connect(): Promise<void> {
    this.closing.signal.throwIfAborted();
    if (this.newest?.acceptsSessions) return;
    this.connecting ??= this.addGroup().finally(() => (this.connecting = undefined));
    await this.connecting;
  }

  /** Reserves a place for one session, connecting first if necessary. */
  async reserveSession(signal: AbortSignal): Promise<SessionHandle> {
    signal.throwIfAborted();
    await unlessAborted(this.connect(), signal);
    const group = this.newest;
    if (!group?.acceptsSessions) {
      throw new Disconnected('the server closed the control connection at once');
    }
    return group.reserveSession();
  }

  /**
   * Until `signal` aborts, looks for connections that the server has forgotten, as when it restarted
   * during an outage. Eager keep-alives would end a connection whose path is only cut, so they begin
   * once a new connection shows that the server is in reach.
   */
  async findForgottenConnections(signal: AbortSignal): Promise<void> {
    const dialer = new Dialer(this.target, performance.now());
    let [fresh, wasOutOfReach]: [TcpConnection | undefined, boolean] = [undefined, false];
    while (!fresh && !signal.aborted) {
      try {
        fresh = await dialer.dial(signal);
      } catch (error) {
        wasOutOfReach = true;
        if (error instanceof NoAnswer) continue;
        await setTimeout(refusedRetryMs, undefined, { signal }).catch(() => {});
      }
    }
    if (fresh && wasOutOfReach) await this.closeIfRestarted(fresh, signal);
    fresh?.close();
    if (signal.aborted) return;
    const connections = [...this.groups].map(({ setup }) => setup.connection);
    for (const connection of connections) connection.keepAliveEagerly(true);
    await once(signal, 'abort');
    for (const connection of connections) connection.keepAliveEagerly(false);
  }

  /** Stops every session at the server, and closes the connections. */
  async close(): Promise<void> {
    this.closing.abort(new Disconnected('the control connection was closed'));
    this.handshaking?.close();
    const connections = [...this.groups].map(({ setup }) => setup.connection);
    for (const group of this.groups) group.close();
    const timeoutError = (): Error => new Disconnected('the server did not take Stop-Sessions');
    await Promise.all(
      connections.map((each) => each.within(stopTimeoutMs, timeoutError, () => each.ended)),
    );
  }

  /** The host of a restarted server still answers keep-alives while it repeats the old one's FIN. */
  private async closeIfRestarted(fresh: TcpConnection, signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', () => fresh.close());
    const present = await setUpAsClient(fresh, this.policy).catch(() => undefined);
    if (!present || signal.aborted) return;
    for (const { setup } of this.groups) {
      if (setup.serverStartTime === present.serverStartTime) continue;
      setup.connection.close(new Disconnected('the server has restarted'));
    }
  }

  private async addGroup(): Promise<void> {
    try {
      this.handshaking = await this.dialer.dial(this.closing.signal);
      this.closing.signal.throwIfAborted();
      const setup = await setUpAsClient(this.handshaking, this.policy);
      this.closing.signal.throwIfAborted();
      this.register(setup);
    } catch (error) {
      this.handshaking?.close();
      this.lastError = error as Error;
      if (!this.closing.signal.aborted) this.onConnectResult(this.lastError);
      throw error;
    } finally {
      this.handshaking = undefined;
    }
  }

  private register(setup: ConnectionSetup): void {
    const group = new SessionGroup(setup);
    this.groups.add(group);
    this.newest = group;
    this.lastError = undefined;
    this.onConnectResult();
    void setup.connection.ended.then(() => this.groups.delete(group));
  }
}
