import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Endpoint, setTcpDscp, spareReservedDescriptors } from '../socket/index.js';
import { Connection, explain } from './connection.js';
import { Disconnected } from './errors.js';

const connectTimeoutMs = 5000;

/** A running test leaves the connection silent: this holds NAT state and finds a rebooted peer. */
export const keepAliveMs = 30_000;

export interface Route {
  address: string;
  port: number;
  localAddress?: string;
  dscp: number;
}

/** Opens a control connection. An abort ends the attempt, but not a connection that was made. */
export async function dial(route: Route, signal: AbortSignal): Promise<Connection> {
  let socket: Socket | undefined;
  try {
    socket = spareReservedDescriptors(open(route));
    await connected(socket, signal);
    return new Connection(socket.setKeepAlive(true, keepAliveMs));
  } catch (error) {
    socket?.on('error', () => {}).destroy();
    const to = `${route.address} port ${route.port}`;
    const from = route.localAddress === undefined ? '' : ` from ${route.localAddress}`;
    throw new Disconnected(`cannot connect to ${to}${from}: ${explain(error as Error)}`);
  }
}

function open({ address, port, localAddress, dscp }: Route): Socket {
  const server = Endpoint.parse(address, port);
  const local = Endpoint.parse(localAddress ?? (server.isIPv4 ? '0.0.0.0' : '::'));
  // Binding makes the descriptor exist before the SYN leaves, and the SYN needs the DSCP too.
  const binds = localAddress !== undefined || dscp !== 0;
  const socket = connect({
    host: server.address,
    port,
    localAddress: binds ? local.address : undefined,
    allowHalfOpen: true,
  });
  const mark = (): void => setTcpDscp(socket, dscp);
  return dscp === 0 ? socket : socket.once('connectionAttempt', mark);
}

async function connected(socket: Socket, signal: AbortSignal): Promise<void> {
  const giveUp = (): Socket =>
    socket.destroy(new Error(`no answer in ${connectTimeoutMs / 1000} s`));
  const timer = setTimeout(giveUp, connectTimeoutMs);
  await once(socket, 'connect', { signal }).finally(() => clearTimeout(timer));
}
