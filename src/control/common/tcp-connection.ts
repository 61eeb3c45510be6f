import type { Socket } from 'node:net';
import { Endpoint, explainCode } from '../../socket/index.js';
import { Disconnected } from './errors.js';

const maxUnreadOctets = 65_536;

/**
 * A control connection is silent during a test. Keep-alives hold NAT state and detect a rebooted
 * peer.
 */
export const keepAliveMs = 30_000;
const eagerKeepAliveMs = 1000;

/** A timer that fires this late shows a stall of this process, and the peer gets this long anew. */
const stallMs = 1000;

/** A TCP connection that is read in pieces of known size, however the peer segmented the stream. */
export class TcpConnection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  /**
   * Resolves with the cause once no more data can arrive. Data already received can still be read.
   */
  readonly ended: Promise<Error>;

  private ending: AbortController | undefined;
  private unread: Buffer = Buffer.alloc(0);
  private cause?: Error;
  private resolveEnded: (cause: Error) => void = () => {};
  private wakeReader: () => void = () => {};

  /**
   * The socket must be connected, and allow half-open so that a last command gets its reply. A
   * client calls `watchAnswer` when it awaits an answer, and the returned function when it has one.
   */
  constructor(
    private readonly socket: Socket,
    readonly watchAnswer?: () => () => void,
  ) {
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

  /** Aborted when `ended` resolves. */
  get endedSignal(): AbortSignal {
    if (this.cause) return AbortSignal.abort();
    return (this.ending ??= new AbortController()).signal;
  }

  /** Eager keep-alives find within a second that the peer has forgotten the connection. */
  keepAliveEagerly(isEager: boolean): void {
    // Node 20 passes a new delay on only when keep-alive is turned on.
    this.socket.setKeepAlive(false).setKeepAlive(true, isEager ? eagerKeepAliveMs : keepAliveMs);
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
    let timer: NodeJS.Timeout | undefined;
    const arm = (waitMs: number): void => {
      const dueMs = performance.now() + waitMs;
      const expire = (): void =>
        performance.now() - dueMs > stallMs ? arm(stallMs) : this.close(timeoutError());
      timer = setTimeout(expire, waitMs);
    };
    arm(timeoutMs);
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
    this.ending?.abort(null);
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
