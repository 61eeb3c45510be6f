import { setUpAsClient, type ClientPolicy } from '../../common/client-handshake.js';
import { Dialer, type ControlTarget } from '../../common/dialer.js';
import { Disconnected, NoAnswer, Stalled } from '../../common/errors.js';
import type { TcpConnection } from '../../common/tcp-connection.js';
import { OwampClient } from './client.js';

/**
 * The OWAMP-Control connections to one server. A connection can carry no other command while its
 * test runs, so each user gets a connection to itself.
 */
export class OwampConnectionPool {
  /** The outage that one connection has found. It ends them all. */
  outage: NoAnswer | undefined;
  /** Since when, by `performance.now()`, connections have failed and none has worked. */
  failingSinceMs: number | undefined;
  private readonly connections = new Set<TcpConnection>();
  private readonly idle = new Map<TcpConnection, OwampClient>();
  private readonly closing = new AbortController();

  /** A `dialer` that earlier pools have used knows how long the server has been out of reach. */
  constructor(
    target: ControlTarget,
    private readonly policy: ClientPolicy,
    private readonly dialer = new Dialer(target),
  ) {}

  get size(): number {
    return this.connections.size;
  }

  /** Runs `work` on an idle or new connection. If the work throws, the connection is closed. */
  async withClient<T>(work: (client: OwampClient) => Promise<T>): Promise<T> {
    let connection: TcpConnection | undefined;
    try {
      const [client = await this.connect()] = this.idle.values();
      connection = client.setup.connection;
      this.idle.delete(connection);
      const result = await work(client);
      this.failingSinceMs = undefined;
      if (this.connections.has(connection)) this.idle.set(connection, client);
      return result;
    } catch (error) {
      connection?.close();
      if (error instanceof Disconnected && !(error instanceof Stalled)) {
        this.failingSinceMs ??= performance.now();
      }
      this.noteEnd(error);
      throw this.outage ?? error;
    }
  }

  /** Closes every connection, which makes the work in progress throw. */
  close(): void {
    this.closing.abort();
    for (const connection of this.connections) connection.close(this.outage);
  }

  private noteEnd(cause: unknown): void {
    if (!(cause instanceof NoAnswer) || this.closing.signal.aborted) return;
    this.outage = cause;
    this.close();
  }

  private async connect(): Promise<OwampClient> {
    const connection = await this.dialer.dial(this.closing.signal);
    this.failingSinceMs = undefined;
    this.connections.add(connection);
    void connection.ended.then((cause) => {
      this.noteEnd(cause);
      this.connections.delete(connection);
      if (this.idle.delete(connection)) connection.close();
    });
    try {
      this.closing.signal.throwIfAborted();
      return new OwampClient(await setUpAsClient(connection, this.policy));
    } catch (error) {
      connection.close();
      throw error;
    }
  }
}
