// UDP in IPv4 or IPv6 in Ethernet II, for links on which the kernel does not do the framing.

/** An address, as four signed 32-bit words with IPv4 in its mapped form, and a UDP port. */
export interface FrameEndpoint {
  word0: number;
  word1: number;
  word2: number;
  word3: number;
  port: number;
}

/** The fields of the IP and UDP headers. `length` is the length of the payload. */
export interface Datagram {
  readonly from: FrameEndpoint;
  readonly to: FrameEndpoint;
  ttl: number;
  tos: number;
  length: number;
}

export const macSize = 6;
export const ethernetSize = 14;
export const EtherType = { ipv4: 0x0800, ipv6: 0x86dd } as const;
export const ipHeaderSize = { ipv4: 20, ipv6: 40 } as const;
export const udpProtocol = 17;
/** More Fragments and the Fragment Offset. */
export const fragmentBits = 0x3fff;

const udpSize = 8;
const dontFragment = 0x4000;
const ipv4Mapped = 0xffff;
const ip = ethernetSize;

const isIPv4 = ({ word0, word1, word2 }: FrameEndpoint): boolean =>
  word2 === ipv4Mapped && word0 === 0 && word1 === 0;

/** Where the payload begins in a frame to this address. */
export const payloadOffset = (to: FrameEndpoint): number =>
  ip + (isIPv4(to) ? ipHeaderSize.ipv4 : ipHeaderSize.ipv6) + udpSize;

/** Writes the EtherType and the IP and UDP headers. The payload must be in the frame already. */
export function writeHeaders(frame: Buffer, datagram: Datagram): void {
  const udp = payloadOffset(datagram.to) - udpSize;
  const udpLength = udpSize + datagram.length;
  if (isIPv4(datagram.to)) writeIPv4(frame, datagram, udpLength);
  else writeIPv6(frame, datagram, udpLength);
  frame.writeUInt16BE(datagram.from.port, udp);
  frame.writeUInt16BE(datagram.to.port, udp + 2);
  frame.writeUInt16BE(udpLength, udp + 4);
  frame.writeUInt16BE(0, udp + 6);
  writeUdpChecksum(frame, udp, sum(frame, udp, udp + udpLength, pseudoSum(frame, udpLength)));
}

/** Adds to the UDP checksum the payload octets that were still zero when `writeHeaders` ran. */
export function amendChecksum(frame: Buffer, payload: number, start: number, end: number): void {
  const udp = payload - udpSize;
  const before = frame.readUInt16BE(udp + 6) ^ 0xffff;
  writeUdpChecksum(frame, udp, sum(frame, payload + start, payload + end, before));
}

/**
 * Returns the payload's offset, or undefined unless the frame is one whole, valid UDP datagram.
 * Fragments and IPv6 extension headers are not supported.
 */
export function readFrame(frame: Buffer, length: number, into: Datagram): number | undefined {
  if (length < ip + ipHeaderSize.ipv4 + udpSize) return undefined;
  const type = frame.readUInt16BE(12);
  if (type === EtherType.ipv4) return readIPv4(frame, length, into);
  return type === EtherType.ipv6 ? readIPv6(frame, length, into) : undefined;
}

/** RFC 791 section 3.1. A packet that is never fragmented needs no Identification (RFC 6864). */
function writeIPv4(frame: Buffer, { from, to, ttl, tos }: Datagram, udpLength: number): void {
  frame.writeUInt16BE(EtherType.ipv4, 12);
  frame.writeUInt16BE(0x4500 | tos, ip);
  frame.writeUInt16BE(ipHeaderSize.ipv4 + udpLength, ip + 2);
  frame.writeUInt32BE(dontFragment, ip + 4);
  frame.writeInt32BE((ttl << 24) | (udpProtocol << 16), ip + 8);
  frame.writeInt32BE(from.word3, ip + 12);
  frame.writeInt32BE(to.word3, ip + 16);
  frame.writeUInt16BE(sum(frame, ip, ip + ipHeaderSize.ipv4) ^ 0xffff, ip + 10);
}

function readIPv4(frame: Buffer, length: number, into: Datagram): number | undefined {
  const first = frame.readUInt8(ip);
  const udp = ip + (first & 0x0f) * 4;
  const end = ip + frame.readUInt16BE(ip + 2);
  const isValid =
    first >> 4 === 4 &&
    udp >= ip + ipHeaderSize.ipv4 &&
    udp + udpSize <= end &&
    end <= length &&
    (frame.readUInt16BE(ip + 6) & fragmentBits) === 0 &&
    frame[ip + 9] === udpProtocol &&
    sum(frame, ip, udp) === 0xffff;
  if (!isValid) return undefined;
  into.tos = frame.readUInt8(ip + 1);
  into.ttl = frame.readUInt8(ip + 8);
  readIPv4Address(frame, ip + 12, into.from);
  readIPv4Address(frame, ip + 16, into.to);
  return readUdp(frame, udp, end, into);
}

/** RFC 8200 section 3. */
function writeIPv6(frame: Buffer, { from, to, ttl, tos }: Datagram, udpLength: number): void {
  frame.writeUInt16BE(EtherType.ipv6, 12);
  frame.writeInt32BE((6 << 28) | (tos << 20), ip);
  frame.writeInt32BE((udpLength << 16) | (udpProtocol << 8) | ttl, ip + 4);
  writeIPv6Address(frame, ip + 8, from);
  writeIPv6Address(frame, ip + 24, to);
}

function readIPv6(frame: Buffer, length: number, into: Datagram): number | undefined {
  const udp = ip + ipHeaderSize.ipv6;
  const first = frame.readUInt16BE(ip);
  const end = udp + frame.readUInt16BE(ip + 4);
  const isValid =
    first >> 12 === 6 && udp + udpSize <= end && end <= length && frame[ip + 6] === udpProtocol;
  if (!isValid) return undefined;
  into.tos = (first >> 4) & 0xff;
  into.ttl = frame.readUInt8(ip + 7);
  readIPv6Address(frame, ip + 8, into.from);
  readIPv6Address(frame, ip + 24, into.to);
  // An IPv4-mapped address in an IPv6 header is never genuine, and would be taken for an IPv4 peer.
  return isIPv4(into.from) || isIPv4(into.to) ? undefined : readUdp(frame, udp, end, into);
}

/** RFC 768. */
function readUdp(frame: Buffer, udp: number, end: number, into: Datagram): number | undefined {
  const udpLength = frame.readUInt16BE(udp + 4);
  if (udpLength < udpSize || udp + udpLength > end) return undefined;
  const checksum = frame.readUInt16BE(udp + 6);
  const pseudo = pseudoSum(frame, udpLength);
  // A virtual link delivers checksums that were left for a NIC to finish: the pseudo-header's sum.
  const isValid =
    checksum === 0
      ? isIPv4(into.to)
      : checksum === pseudo || sum(frame, udp, udp + udpLength, pseudo) === 0xffff;
  if (!isValid) return undefined;
  into.from.port = frame.readUInt16BE(udp);
  into.to.port = frame.readUInt16BE(udp + 2);
  into.length = udpLength - udpSize;
  return udp + udpSize;
}

function readIPv4Address(frame: Buffer, offset: number, into: FrameEndpoint): void {
  into.word0 = into.word1 = 0;
  into.word2 = ipv4Mapped;
  into.word3 = frame.readInt32BE(offset);
}

function readIPv6Address(frame: Buffer, offset: number, into: FrameEndpoint): void {
  into.word0 = frame.readInt32BE(offset);
  into.word1 = frame.readInt32BE(offset + 4);
  into.word2 = frame.readInt32BE(offset + 8);
  into.word3 = frame.readInt32BE(offset + 12);
}

function writeIPv6Address(frame: Buffer, offset: number, address: FrameEndpoint): void {
  frame.writeInt32BE(address.word0, offset);
  frame.writeInt32BE(address.word1, offset + 4);
  frame.writeInt32BE(address.word2, offset + 8);
  frame.writeInt32BE(address.word3, offset + 12);
}

/** A checksum of zero is sent as 0xffff, since zero means "no checksum" (RFC 768). */
function writeUdpChecksum(frame: Buffer, udp: number, total: number): void {
  frame.writeUInt16BE(total ^ 0xffff || 0xffff, udp + 6);
}

function pseudoSum(frame: Buffer, udpLength: number): number {
  return frame.readUInt16BE(12) === EtherType.ipv4
    ? sum(frame, ip + 12, ip + ipHeaderSize.ipv4, udpProtocol + udpLength)
    : sum(frame, ip + 8, ip + ipHeaderSize.ipv6, udpProtocol + udpLength);
}

/** The ones' complement sum of 16-bit words (RFC 1071). */
function sum(bytes: Buffer, start: number, end: number, total = 0): number {
  for (let offset = start; offset < end; offset += 2) {
    total += ((bytes[offset] ?? 0) << 8) | (offset + 1 < end ? (bytes[offset + 1] ?? 0) : 0);
  }
  while (total > 0xffff) total = (total & 0xffff) + (total >>> 16);
  return total;
}
