// DSCP marking and descriptor checks for Node's own TCP sockets. Without the addon they do nothing.
import type { Server, Socket } from 'node:net';
import { addon } from './addon.js';
import { explainCode } from './errors.js';

/** Room for an IP header and a TCP header, with all their options. */
const headers = Buffer.alloc(512);

/** Returns -1 for a socket that is not open, and system calls on -1 fail harmlessly. */
function descriptorOf(socket: Socket | Server): number {
  return (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
}

/**
 * The highest descriptors are reserved for the management API, so that an operator can still see a
 * shortage and mend it.
 */
export function holdsReservedDescriptor(socket: Socket): boolean {
  const fd = descriptorOf(socket);
  return fd >= 0 && addon?.isReservedDescriptor(fd) === 1;
}

/** Fails a new outgoing connection with EMFILE if it takes a reserved descriptor. */
export function avoidReservedDescriptors(socket: Socket): Socket {
  const check = (): void => {
    if (!holdsReservedDescriptor(socket)) return;
    socket.destroy(Object.assign(new Error(explainCode('EMFILE')), { code: 'EMFILE' }));
  };
  // Node creates the descriptor just after this event.
  return socket.once('connectionAttempt', () => process.nextTick(check));
}

/** Marks all later segments of a connection, or the connections that a server accepts later. */
export function setTcpDscp(socket: Socket | Server, dscp: number): void {
  addon?.setTos(descriptorOf(socket), dscp << 2);
}

/** Whether the peer's host is known to have acknowledged all that was written. */
export function isAcknowledged(socket: Socket): boolean {
  return addon?.unacknowledgedOctets(descriptorOf(socket)) === 0;
}

/** Makes a listening server keep each connection's SYN for `readSynDscp`. */
export function saveSyn(server: Server): void {
  addon?.saveSyn(descriptorOf(server));
}

/** The DSCP with which an accepted connection's SYN arrived. The kernel gives the SYN only once. */
export function readSynDscp(socket: Socket): number | undefined {
  if (!addon || addon.readSyn(descriptorOf(socket), headers) <= 0) return undefined;
  return dscpOfIpHeader(headers);
}

/** The DSCP follows the version and IHL in IPv4 (RFC 791), and the version in IPv6 (RFC 8200). */
export function dscpOfIpHeader(header: Buffer): number {
  const first16Bits = header.readUInt16BE(0);
  const isIPv4 = first16Bits >> 12 === 4;
  return (first16Bits >> (isIPv4 ? 2 : 6)) & 0x3f;
}
