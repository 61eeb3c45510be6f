import { setUpAsClient, type ClientPolicy } from '../../common/client-handshake.js';
import { dial, type ControlTarget, type TcpConnection } from '../../common/tcp-connection.js';
import { OwampClient } from './client.js';

/**
 * The OWAMP-Control connections to one server. A connection can carry no other command while its
 * test runs, so each user gets a connection to itself.
 */
export class OwampConnectionPool {
  private readonly connections = new Set<TcpConnection>();
  private readonly idle = new Map<TcpConnection, OwampClient>();
  private readonly closing = new AbortController();

  constructor(
    private readonly target: ControlTarget,
    private readonly policy: ClientPolicy,
  ) {}

  get size(): number {
    return this.connections.size;
  }

  /** Runs `work` on an idle or new connection. If the work throws, the connection is closed. */
  async withClient<T>(work: (client: OwampClient) => Promise<T>): Promise<T> {
    const [client = await this.connect()] = this.idle.values();
    const { connection } = client.setup;
    this.idle.delete(connection);
    try {
      const result = await work(client);
      if (this.connections.has(connection)) this.idle.set(connection, client);
      return result;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Closes every connection, which makes the work in progress throw. */
  close(): void {
    this.closing.abort();
    for (const connection of this.connections) connection.close();
  }

  private async connect(): Promise<OwampClient> {
    const connection = await dial(this.target, this.closing.signal);
    this.connections.add(connection);
    void connection.ended.then(() => {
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
