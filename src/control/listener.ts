import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import {
  Endpoint,
  explainCode,
  holdsReservedDescriptor,
  saveSyn,
  setTcpDscp,
  synDscp,
} from '../socket/index.js';
import type { Admission, Release } from './admission.js';
import { ntpNow } from './clock.js';
import { Connection, explain } from './connection.js';
import { keepAliveMs } from './dial.js';
import { Disconnected, Refusal } from './errors.js';
import { setUpAsServer, turnAway, type Offer } from './server-handshake.js';
import type { Setup } from './setup.js';

export interface ListenerPolicy extends Offer {
  allows(source: Endpoint): boolean;
  /** Without it, each connection has the DSCP of its SYN (RFC 5357 section 3.1). */
  dscp?: number;
}

/** A connection that a server has taken on. `setup` is there once the handshake has passed. */
export interface Client {
  connection: Connection;
  dscp: number;
  setup?: Setup;
}

export interface ListenerOptions {
  admission: Admission;
  policy(): ListenerPolicy;
  /** Speaks the protocol until the connection ends, which it tells by throwing. */
  serve(setup: Setup): Promise<never>;
  onRefusal(refusal: Refusal, peer: Endpoint): void;
}

export interface ListeningPort {
  port: number;
  /** Connections that were made stay up. */
  close(): void;
}

/** What OWAMP and TWAMP servers share: ports, admission and the handshake. */
export class Listener {
  readonly clients = new Set<Client>();
  private readonly servers = new Set<Server>();
  private readonly startTime = ntpNow();

  constructor(private readonly options: ListenerOptions) {}

  /** Without an address, listens on all of both families. */
  async listen(port: number, address?: string): Promise<ListeningPort> {
    const server = createServer({ allowHalfOpen: true }, (socket) => this.accept(socket));
    try {
      const host = address === undefined ? undefined : Endpoint.parse(address).address;
      await once(server.listen({ port, host, ipv6Only: host === '::' }), 'listening');
    } catch (error) {
      const where = `TCP port ${port}${address === undefined ? '' : ` of ${address}`}`;
      throw new Error(`cannot listen on ${where}: ${explain(error as Error)}`, { cause: error });
    }
    // A failed accept costs one client its connection, and the port stays open.
    server.on('error', () => {});
    saveSyn(server);
    this.servers.add(server);
    this.markServers();
    const close = (): void => void this.servers.delete(server.close());
    return { port: (server.address() as AddressInfo).port, close };
  }

  /** Closes the connections that the policy would no longer let in. */
  review(): void {
    const policy = this.options.policy();
    this.markServers();
    for (const { connection, setup } of this.clients) {
      const isKeyGone = setup?.keyed && !policy.secretOf(setup.keyed.keyId);
      if (isKeyGone || !policy.allows(connection.remote)) connection.close();
    }
  }

  closeConnections(): void {
    for (const { connection } of this.clients) connection.close();
  }

  /** The kernel answers a SYN before we see it, with the DSCP of the listening socket. */
  private markServers(): void {
    for (const server of this.servers) setTcpDscp(server, this.options.policy().dscp ?? 0);
  }

  private accept(socket: Socket): void {
    try {
      const dscp = this.options.policy().dscp ?? synDscp(socket) ?? 0;
      setTcpDscp(socket, dscp);
      void this.attend(
        { connection: new Connection(socket.setKeepAlive(true, keepAliveMs)), dscp },
        holdsReservedDescriptor(socket),
      );
    } catch {
      // The peer reset the connection before its address could be read.
      socket.destroy();
    }
  }

  private async attend(client: Client, lacksDescriptors: boolean): Promise<void> {
    const { connection } = client;
    let release: Release | undefined;
    try {
      release = this.admit(connection, lacksDescriptors);
      this.clients.add(client);
      client.setup = await this.shakeHands(connection);
      await this.options.serve(client.setup);
    } catch (error) {
      if (!(error instanceof Disconnected)) {
        this.options.onRefusal(Refusal.from(error), connection.remote);
      }
    } finally {
      connection.close();
      this.clients.delete(client);
      release?.();
    }
  }

  private admit(connection: Connection, lacksDescriptors: boolean): Release {
    const policy = this.options.policy();
    try {
      if (!policy.allows(connection.remote)) {
        throw new Refusal('not-allowed', 'its address is outside allow-prefix');
      }
      if (lacksDescriptors) throw new Refusal('connection-limit', explainCode('EMFILE'));
      return this.options.admission.admitConnection(connection.remote.address);
    } catch (refusal) {
      void turnAway(connection, policy);
      throw refusal;
    }
  }

  private shakeHands(connection: Connection): Promise<Setup> {
    const { admission } = this.options;
    const { handshakeMs } = admission.limits();
    return connection.within(
      handshakeMs,
      () => new Refusal('handshake-timeout', `its set-up took over ${handshakeMs / 1000} s`),
      () => setUpAsServer(connection, this.options.policy(), admission, this.startTime),
    );
  }
}
