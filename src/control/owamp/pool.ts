import { setUpAsClient, type ClientPolicy } from '../client-handshake.js';
import type { Connection } from '../connection.js';
import { dial, type Route } from '../dial.js';
import { OwampClient } from './client.js';

/** Connections to one server. A running test leaves its connection good for nothing else. */
export class ClientPool {
  private readonly connections = new Set<Connection>();
  private readonly idle = new Map<Connection, OwampClient>();
  private readonly closing = new AbortController();

  constructor(
    private readonly route: Route,
    private readonly policy: ClientPolicy,
  ) {}

  get size(): number {
    return this.connections.size;
  }

  /** Lends a connection, and closes it if the work throws. */
  async lend<T>(work: (client: OwampClient) => Promise<T>): Promise<T> {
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

  /** Work that is under way throws. */
  close(): void {
    this.closing.abort();
    for (const connection of this.connections) connection.close();
  }

  private async connect(): Promise<OwampClient> {
    const connection = await dial(this.route, this.closing.signal);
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
