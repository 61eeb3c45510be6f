import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import type { Engine } from '../../engine/index.js';
import {
  Endpoint,
  explainCode,
  holdsReservedDescriptor,
  saveSyn,
  setTcpDscp,
  readSynDscp,
} from '../../socket/index.js';
import type { Admission, Release } from './admission.js';
import type { ConnectionSetup } from './channel.js';
import { ntpNow } from './clock.js';
import { Disconnected, Refusal } from './errors.js';
import { sendRefusingGreeting, setUpAsServer, type ServerOffer } from './server-handshake.js';
import { explainTcpError, keepAliveMs, TcpConnection } from './tcp-connection.js';

export interface ListenerPolicy extends ServerOffer {
  allows(source: Endpoint): boolean;
  /** If unset, each connection takes the DSCP of its SYN (RFC 5357 section 3.1). */
  dscp?: number;
}

/** A connection that passed admission. `setup` is set once the handshake has succeeded. */
export interface AcceptedClient {
  connection: TcpConnection;
  dscp: number;
  setup?: ConnectionSetup;
}

/** What the agent gives a TWAMP or OWAMP server. */
export interface ControlServerOptions<Policy extends ListenerPolicy> {
  engine: Engine;
  admission: Admission;
  /** Called at each use, so that an edit of the configuration applies at once. */
  policy(): Policy;
  onRefusal(refusal: Refusal, peer: Endpoint): void;
}

interface ListenerOptions extends ControlServerOptions<ListenerPolicy> {
  /** Answers the client's commands, and throws the cause when the connection ends. */
  serve(setup: ConnectionSetup): Promise<never>;
}

export interface ListeningPort {
  port: number;
  /** Stops listening. Established connections stay up. */
  close(): void;
}

/** The part that the OWAMP and TWAMP servers share: TCP ports, admission and the handshake. */
export class ControlListener {
  readonly clients = new Set<AcceptedClient>();
  private readonly servers = new Set<Server>();
  private readonly startTime = ntpNow();

  constructor(private readonly options: ListenerOptions) {}

  /** Without `address`, listens on every IPv4 and IPv6 address. */
  async listen(port: number, address?: string): Promise<ListeningPort> {
    const server = createServer({ allowHalfOpen: true }, (socket) => this.accept(socket));
    try {
      const host = address === undefined ? undefined : Endpoint.parse(address).address;
      await once(server.listen({ port, host, ipv6Only: host === '::' }), 'listening');
    } catch (error) {
      const where = `TCP port ${port}${address === undefined ? '' : ` of ${address}`}`;
      throw new Error(`cannot listen on ${where}: ${explainTcpError(error as Error)}`, {
        cause: error,
      });
    }
    // A failed accept costs one client its connection, and the port stays open.
    server.on('error', () => {});
    saveSyn(server);
    this.servers.add(server);
    this.setListeningDscp();
    const close = (): void => void this.servers.delete(server.close());
    return { port: (server.address() as AddressInfo).port, close };
  }

  /** Applies a changed policy: closes the connections whose source or key it does not allow. */
  applyPolicy(): void {
    const policy = this.options.policy();
    this.setListeningDscp();
    for (const { connection, setup } of this.clients) {
      const isKeyGone = setup?.keyed && !policy.secretOf(setup.keyed.keyId);
      if (isKeyGone || !policy.allows(connection.remote)) connection.close();
    }
  }

  closeConnections(): void {
    for (const { connection } of this.clients) connection.close();
  }

  /**
   * The kernel sends the SYN-ACK before the connection is accepted, with the listening socket's
   * DSCP.
   */
  private setListeningDscp(): void {
    for (const server of this.servers) setTcpDscp(server, this.options.policy().dscp ?? 0);
  }

  private accept(socket: Socket): void {
    try {
      const dscp = this.options.policy().dscp ?? readSynDscp(socket) ?? 0;
      setTcpDscp(socket, dscp);
      void this.serveClient(
        { connection: new TcpConnection(socket.setKeepAlive(true, keepAliveMs)), dscp },
        holdsReservedDescriptor(socket),
      );
    } catch {
      // The peer reset the connection before its address could be read.
      socket.destroy();
    }
  }

  private async serveClient(client: AcceptedClient, lacksDescriptors: boolean): Promise<void> {
    const { connection } = client;
    let release: Release | undefined;
    try {
      release = this.admit(connection, lacksDescriptors);
      this.clients.add(client);
      client.setup = await this.handshake(connection);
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

  private admit(connection: TcpConnection, lacksDescriptors: boolean): Release {
    const policy = this.options.policy();
    try {
      if (!policy.allows(connection.remote)) {
        throw new Refusal('not-allowed', 'its address is outside allow-prefix');
      }
      if (lacksDescriptors) throw new Refusal('connection-limit', explainCode('EMFILE'));
      return this.options.admission.admitConnection(connection.remote.address);
    } catch (refusal) {
      void sendRefusingGreeting(connection, policy);
      throw refusal;
    }
  }

  private handshake(connection: TcpConnection): Promise<ConnectionSetup> {
    const { admission } = this.options;
    const { handshakeMs } = admission.limits();
    return connection.within(
      handshakeMs,
      () => new Refusal('handshake-timeout', `its set-up took over ${handshakeMs / 1000} s`),
      () => setUpAsServer(connection, this.options.policy(), admission, this.startTime),
    );
  }
}
