import type { ControlMessage } from '../../wire/control/message.js';
import type { ServerGreeting } from '../../wire/control/server-greeting.js';
import type { Opener, Sealer } from '../../wire/control/stream-cipher.js';
import type { SessionKeys } from '../../wire/keys.js';
import { hmacSize } from '../../wire/protection.js';
import type { NtpTimestamp } from '../../wire/timestamp.js';
import { Refusal } from './errors.js';
import type { TcpConnection } from './tcp-connection.js';

/** The result of Connection Setup (RFC 4656 section 3.1), at a client or a server. */
export interface ConnectionSetup {
  connection: TcpConnection;
  channel: Channel;
  greeting: ServerGreeting;
  mode: number;
  serverStartTime: NtpTimestamp;
  /** Absent in open mode. */
  keyed?: { keyId: string; keys: SessionKeys; clientIv: Buffer; serverIv: Buffer };
}

const nothing: Buffer = Buffer.alloc(0);

/**
 * Carries control messages after Connection Setup. Callers see plaintext; the channel encrypts, and
 * adds and checks HMACs, as the mode requires.
 */
export class Channel {
  constructor(
    private readonly connection: TcpConnection,
    private readonly sealer: Sealer,
    private readonly opener: Opener,
  ) {}

  /** Sends one message. Each of its parts is followed by an HMAC. */
  send(...parts: Buffer[]): Promise<void> {
    const sealed = parts.flatMap((part) => [this.sealer.seal(part), this.sealer.sign()]);
    return this.connection.write(Buffer.concat(sealed));
  }

  /**
   * Sends one long part and its HMAC. A piece is made only once the kernel has taken the previous
   * one.
   */
  async sendInPieces(pieces: Iterable<Buffer>): Promise<void> {
    for (const piece of pieces) await this.connection.write(this.sealer.seal(piece));
    await this.connection.write(this.sealer.sign());
  }

  /** Reads blocks whose HMAC is still to come. Use them only to learn how much more to read. */
  async readUnverified(size: number): Promise<Buffer> {
    return this.opener.open(await this.connection.read(size));
  }

  /**
   * Reads `size` octets and checks their HMAC. `head` is the part that `readUnverified` has read
   * already.
   */
  async readVerified(size: number, head = nothing): Promise<Buffer> {
    const rest = await this.readUnverified(size - head.length);
    if (!this.opener.verify(await this.connection.read(hmacSize))) {
      const peer = this.connection.remote.address;
      throw new Refusal('bad-hmac', `a control message from ${peer} failed its HMAC`);
    }
    return Buffer.concat([head, rest]);
  }

  async receive<Value>(message: ControlMessage<Value>, head?: Buffer): Promise<Value> {
    return message.decode(await this.readVerified(message.size, head));
  }
}
