import type { NtpTimestamp } from '../timestamp.js';
import { type Accept, acceptAt } from './accept.js';
import { defineMessage, octetsAt } from './message.js';

export interface ServerStart {
  accept: Accept;
  serverIv: Buffer;
}

/** RFC 4656 section 3.1, the part that is always in the clear: Accept at 15, Server-IV at 16. */
export const serverStart = defineMessage<ServerStart>({
  size: 32,
  write(bytes, { accept, serverIv }) {
    bytes.writeUInt8(accept, 15);
    bytes.set(serverIv, 16);
  },
  read: (bytes) => ({ accept: acceptAt(bytes, 15), serverIv: octetsAt(bytes, 16, 16) }),
});

/**
 * The last block of Server-Start: when the server started, as an NTP timestamp. It is the first
 * block of the server's encrypted stream, and the server's next HMAC covers it.
 */
export const serverStartTime = defineMessage<NtpTimestamp>({
  size: 16,
  write: (bytes, startTime) => bytes.writeBigUInt64BE(startTime, 0),
  read: (bytes) => bytes.readBigUInt64BE(0),
});
