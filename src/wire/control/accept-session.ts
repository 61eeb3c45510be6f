import { type Accept, acceptAt } from './accept.js';
import { defineMessage, octetsAt } from './message.js';
import { sidSize } from './sid.js';

export interface AcceptSession {
  accept: Accept;
  port: number;
  sid: Buffer;
  /** RFC 6038 section 4.3; both are zero without Reflect Octets. */
  reflectedOctets: number;
  serverOctets: number;
}

/**
 * RFC 4656 section 3.5: Accept at 0, Port at 2, SID at 4. RFC 6038: Reflected octets at 20, Server
 * octets at 22.
 */
export const acceptSession = defineMessage<AcceptSession>({
  size: 32,
  write(bytes, { accept, port, sid, reflectedOctets, serverOctets }) {
    bytes.writeUInt8(accept, 0);
    bytes.writeUInt16BE(port, 2);
    bytes.set(sid, 4);
    bytes.writeUInt16BE(reflectedOctets, 20);
    bytes.writeUInt16BE(serverOctets, 22);
  },
  read: (bytes) => ({
    accept: acceptAt(bytes, 0),
    port: bytes.readUInt16BE(2),
    sid: octetsAt(bytes, 4, sidSize),
    reflectedOctets: bytes.readUInt16BE(20),
    serverOctets: bytes.readUInt16BE(22),
  }),
});

/** An Accept-Session that refuses, and suggests no other port (RFC 5357 section 3.5). */
export function refusedSession(accept: Accept): AcceptSession {
  return { accept, port: 0, sid: Buffer.alloc(sidSize), reflectedOctets: 0, serverOctets: 0 };
}
