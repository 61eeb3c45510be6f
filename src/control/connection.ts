import type { Socket } from 'node:net';
import { Endpoint, explainCode } from '../socket/index.js';
import { Disconnected } from './errors.js';

const mostUnreadOctets = 65_536;

/** A TCP connection that is read in pieces of known size, however the peer split them. */
export class Connection {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  /** Resolves with the cause once nothing more can arrive. What did arrive can still be read. */
  readonly ended: Promise<Error>;

  private unread: Buffer = Buffer.alloc(0);
  private cause?: Error;
  private announceEnd: (cause: Error) => void = () => {};
  private wake: () => void = () => {};

  /** The socket must be connected, and allow half-open so that a last command gets its reply. */
  constructor(private readonly socket: Socket) {
    this.local = Endpoint.parse(socket.localAddress ?? '', socket.localPort);
    this.remote = Endpoint.parse(socket.remoteAddress ?? '', socket.remotePort);
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    const peer = this.remote.toString();
    socket.setNoDelay(true);
    socket.on('data', (chunk) => this.take(chunk));
    socket.on('end', () => this.end(new Disconnected(`${peer} closed the control connection`)));
    socket.on('error', (error) =>
      this.end(new Disconnected(`the control connection to ${peer} broke: ${explain(error)}`)),
    );
  }

  /** One read at a time. Throws why the connection ended, if that was too soon. */
  async read(size: number): Promise<Buffer> {
    while (this.unread.length < size) {
      if (this.cause) throw this.cause;
      this.socket.resume();
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const bytes = this.unread.subarray(0, size);
    this.unread = this.unread.subarray(size);
    return bytes;
  }

  /**
   * Writes a whole message at once, since some peers take each segment for one. Resolves when the
   * kernel has it, which holds back a peer that does not read. The next read reports a failure.
   */
  write(message: Buffer): Promise<void> {
    return new Promise((resolve) => this.socket.write(message, () => resolve()));
  }

  /** Runs `work`, and closes the connection with `late()` if that takes too long. */
  async within<T>(ms: number, late: () => Error, work: () => Promise<T>): Promise<T> {
    const timer = setTimeout(() => this.close(late()), ms);
    try {
      return await work();
    } finally {
      clearTimeout(timer);
    }
  }

  /** A read that is waiting, and any later one, throws the first cause that was given. */
  close(cause: Error = new Disconnected('the control connection was closed')): void {
    this.unread = Buffer.alloc(0);
    this.end(cause);
    this.socket.destroy();
  }

  private take(chunk: Buffer): void {
    this.unread = Buffer.concat([this.unread, chunk]);
    if (this.unread.length > mostUnreadOctets) this.socket.pause();
    this.wake();
  }

  private end(cause: Error): void {
    this.cause ??= cause;
    this.announceEnd(this.cause);
    this.wake();
  }
}

const tcpCauses: Partial<Record<string, string>> = {
  ECONNRESET: 'the peer reset it',
  EPIPE: 'the peer reset it',
  ETIMEDOUT: 'the peer does not answer',
  EACCES: 'this host does not permit it; a low port needs CAP_NET_BIND_SERVICE',
  EINVAL: 'the address is unusable; a link-local one needs its zone, as fe80::1%eth0',
};

/** Words for an error of a TCP socket. */
export function explain({ code, message }: NodeJS.ErrnoException): string {
  if (code === undefined) return message;
  return code in tcpCauses ? `${tcpCauses[code]} (${code})` : explainCode(code);
}
