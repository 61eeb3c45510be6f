import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Endpoint, explainCode, setTcpDscp, avoidReservedDescriptors } from '../../socket/index.js';
import { Disconnected } from './errors.js';

const maxUnreadOctets = 65_536;

/** A TCP connection that is read in pieces of known size, however the peer segmented the stream. */
export class TcpConnection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  /**
   * Resolves with the cause once no more data can arrive. Data already received can still be read.
   */
  readonly ended: Promise<Error>;

  private unread: Buffer = Buffer.alloc(0);
  private cause?: Error;
  private resolveEnded: (cause: Error) => void = () => {};
  private wakeReader: () => void = () => {};

  /** The socket must be connected, and allow half-open so that a last command gets its reply. */
  constructor(private readonly socket: Socket) {
    this.local = Endpoint.parse(socket.localAddress ?? '', socket.localPort);
    this.remote = Endpoint.parse(socket.remoteAddress ?? '', socket.remotePort);
    this.ended = new Promise((resolve) => (this.resolveEnded = resolve));
    const peer = this.remote.toString();
    socket.setNoDelay(true);
    socket.on('data', (chunk) => this.append(chunk));
    socket.on('end', () => this.end(new Disconnected(`${peer} closed the control connection`)));
    socket.on('error', (error) =>
      this.end(
        new Disconnected(`the control connection to ${peer} broke: ${explainTcpError(error)}`),
      ),
    );
  }

  /**
   * Only one read may be pending. If the connection ends before `size` octets came, throws the
   * cause.
   */
  async read(size: number): Promise<Buffer> {
    while (this.unread.length < size) {
      if (this.cause) throw this.cause;
      this.socket.resume();
      await new Promise<void>((resolve) => (this.wakeReader = resolve));
    }
    const bytes = this.unread.subarray(0, size);
    this.unread = this.unread.subarray(size);
    return bytes;
  }

  /**
   * Writes a whole message in one call, since some peers treat each TCP segment as one message.
   * Resolves when the kernel has the data, so a peer that does not read slows the writer. A failure
   * is reported by the next read.
   */
  write(message: Buffer): Promise<void> {
    return new Promise((resolve) => this.socket.write(message, () => resolve()));
  }

  /** Runs `work`, and closes the connection with `timeoutError()` if the work takes too long. */
  async within<T>(
    timeoutMs: number,
    timeoutError: () => Error,
    work: () => Promise<T>,
  ): Promise<T> {
    const timer = setTimeout(() => this.close(timeoutError()), timeoutMs);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * A pending read, and every later read, throws the first cause that the connection ended with.
   */
  close(cause: Error = new Disconnected('the control connection was closed')): void {
    this.unread = Buffer.alloc(0);
    this.end(cause);
    this.socket.destroy();
  }

  private append(chunk: Buffer): void {
    this.unread = Buffer.concat([this.unread, chunk]);
    if (this.unread.length > maxUnreadOctets) this.socket.pause();
    this.wakeReader();
  }

  private end(cause: Error): void {
    this.cause ??= cause;
    this.resolveEnded(this.cause);
    this.wakeReader();
  }
}

const tcpCauses: Partial<Record<string, string>> = {
  ECONNRESET: 'the peer reset it',
  EPIPE: 'the peer reset it',
  ETIMEDOUT: 'the peer does not answer',
  EACCES: 'this host does not permit it; a low port needs CAP_NET_BIND_SERVICE',
  EINVAL: 'the address is unusable; a link-local one needs its zone, as fe80::1%eth0',
};

/** Describes an error of a TCP socket for the operator. */
export function explainTcpError({ code, message }: NodeJS.ErrnoException): string {
  if (code === undefined) return message;
  return code in tcpCauses ? `${tcpCauses[code]} (${code})` : explainCode(code);
}

const connectTimeoutMs = 5000;

/**
 * A control connection is silent during a test. Keep-alives hold NAT state and detect a rebooted
 * peer.
 */
export const keepAliveMs = 30_000;

/** Where a control connection goes, from which address, and with which DSCP. */
export interface ControlTarget {
  address: string;
  port: number;
  localAddress?: string;
  dscp: number;
}

/**
 * Opens a control connection. `signal` cancels connecting, but does not close an open connection.
 */
export async function dial(target: ControlTarget, signal: AbortSignal): Promise<TcpConnection> {
  let socket: Socket | undefined;
  try {
    socket = avoidReservedDescriptors(openSocket(target));
    await connected(socket, signal);
    return new TcpConnection(socket.setKeepAlive(true, keepAliveMs));
  } catch (error) {
    socket?.on('error', () => {}).destroy();
    const to = `${target.address} port ${target.port}`;
    const from = target.localAddress === undefined ? '' : ` from ${target.localAddress}`;
    throw new Disconnected(`cannot connect to ${to}${from}: ${explainTcpError(error as Error)}`);
  }
}

function openSocket({ address, port, localAddress, dscp }: ControlTarget): Socket {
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
  const setDscp = (): void => setTcpDscp(socket, dscp);
  return dscp === 0 ? socket : socket.once('connectionAttempt', setDscp);
}

async function connected(socket: Socket, signal: AbortSignal): Promise<void> {
  const timeOut = (): Socket =>
    socket.destroy(new Error(`no answer in ${connectTimeoutMs / 1000} s`));
  const timer = setTimeout(timeOut, connectTimeoutMs);
  await once(socket, 'connect', { signal }).finally(() => clearTimeout(timer));
}
