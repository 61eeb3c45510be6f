// The DSCP and the descriptors of Node's own TCP connections. Without the addon these do nothing.
import type { Server, Socket } from 'node:net';
import { addon } from './addon.js';
import { explainCode } from './errors.js';

/** Room for an IP header and a TCP header, with all their options. */
const headers = Buffer.alloc(512);

/** -1 while there is none, which every call then refuses. */
function descriptorOf(socket: Socket | Server): number {
  return (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
}

/** The last descriptors are the API's, so that the shortage can be read of and mended. */
export function holdsReservedDescriptor(socket: Socket): boolean {
  const fd = descriptorOf(socket);
  return fd >= 0 && addon?.isReserved(fd) === 1;
}

/** Fails a new outgoing connection, as the kernel soon would, if it takes a reserved descriptor. */
export function spareReservedDescriptors(socket: Socket): Socket {
  const check = (): void => {
    if (!holdsReservedDescriptor(socket)) return;
    socket.destroy(Object.assign(new Error(explainCode('EMFILE')), { code: 'EMFILE' }));
  };
  // The descriptor is made just after this event.
  return socket.once('connectionAttempt', () => process.nextTick(check));
}

/** Marks all later segments. On a listening server, it marks the connections that it accepts. */
export function setTcpDscp(socket: Socket | Server, dscp: number): void {
  addon?.setTos(descriptorOf(socket), dscp << 2);
}

/** Has a listening server keep each connection's SYN for `synDscp`. */
export function saveSyn(server: Server): void {
  addon?.saveSyn(descriptorOf(server));
}

/** The DSCP with which an accepted connection's SYN arrived. It can be asked once. */
export function synDscp(socket: Socket): number | undefined {
  if (!addon || addon.readSyn(descriptorOf(socket), headers) <= 0) return undefined;
  const start = headers.readUInt16BE(0);
  const isIPv4 = start >> 12 === 4;
  return (start >> (isIPv4 ? 2 : 6)) & 0x3f;
}
