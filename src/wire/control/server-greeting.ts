import { defineMessage, octetsAt } from './message.js';

export interface ServerGreeting {
  /** A mask of `Mode` bits. Zero refuses the client. */
  modes: number;
  challenge: Buffer;
  salt: Buffer;
  count: number;
}

/** RFC 4656 section 3.1: Modes at 12, Challenge at 16, Salt at 32, Count at 48. No HMAC. */
export const serverGreeting = defineMessage<ServerGreeting>({
  size: 64,
  write(bytes, { modes, challenge, salt, count }) {
    bytes.writeUInt32BE(modes, 12);
    bytes.set(challenge, 16);
    bytes.set(salt, 32);
    bytes.writeUInt32BE(count, 48);
  },
  read: (bytes) => ({
    modes: bytes.readUInt32BE(12),
    challenge: octetsAt(bytes, 16, 16),
    salt: octetsAt(bytes, 32, 16),
    count: bytes.readUInt32BE(48),
  }),
});
