import type { Message } from '../wire/control/message.js';
import type { Opener, Sealer } from '../wire/control/stream-cipher.js';
import { hmacSize } from '../wire/protection.js';
import type { Connection } from './connection.js';
import { Refusal } from './errors.js';

const nothing: Buffer = Buffer.alloc(0);

/** A connection after its set-up, in any mode: plaintext in and out, HMACs added and checked. */
export class Channel {
  constructor(
    private readonly connection: Connection,
    private readonly sealer: Sealer,
    private readonly opener: Opener,
  ) {}

  /** Sends one message. Each of its parts is followed by an HMAC. */
  send(...parts: Buffer[]): Promise<void> {
    const sealed = parts.flatMap((part) => [this.sealer.seal(part), this.sealer.sign()]);
    return this.connection.write(Buffer.concat(sealed));
  }

  /** Sends one long part and its HMAC, making each piece only once the kernel has the last. */
  async sendInPieces(pieces: Iterable<Buffer>): Promise<void> {
    for (const piece of pieces) await this.connection.write(this.sealer.seal(piece));
    await this.connection.write(this.sealer.sign());
  }

  /** Reads blocks that no HMAC has vouched for yet: fit only to learn how much more to read. */
  async readUnverified(size: number): Promise<Buffer> {
    return this.opener.open(await this.connection.read(size));
  }

  /** Reads up to and including an HMAC. `head` is what `readUnverified` took of the `size` octets. */
  async readVerified(size: number, head = nothing): Promise<Buffer> {
    const rest = await this.readUnverified(size - head.length);
    if (!this.opener.verify(await this.connection.read(hmacSize))) {
      const peer = this.connection.remote.address;
      throw new Refusal('bad-hmac', `a control message from ${peer} failed its HMAC`);
    }
    return Buffer.concat([head, rest]);
  }

  async receive<Value>(message: Message<Value>, head?: Buffer): Promise<Value> {
    return message.decode(await this.readVerified(message.size, head));
  }
}
