import {
  defaultTtl,
  Endpoint,
  maxPacketLength,
  OutgoingPacket,
  readWallClock,
  writeClock,
  type Driver,
  type Packet,
  type Socket,
  type SocketListener,
  type WallTime,
} from '../../socket/index.js';
import { udpPortFilter } from '../../wire/frame-filter.js';
import {
  amendChecksum,
  macSize,
  payloadOffset,
  readFrame,
  writeHeaders,
} from '../../wire/frame.js';
import { clear } from '../../wire/test-packet.js';
import type { MemberLink } from '../common/member-link.js';

const clockSize = 8;
const groupBit = 1;

const frame = Buffer.alloc(maxPacketLength + 128);
const framed = new OutgoingPacket(frame);
const datagram = { from: new Endpoint(), to: new Endpoint(), ttl: defaultTtl, tos: 0, length: 0 };

/**
 * A UDP socket on one member link. Such a link has no address, so the socket frames its own
 * packets. The kernel still hands each packet to the master device as well, where the port must be
 * bound.
 */
export class MemberSocket implements Socket, SocketListener {
  private readonly socket: Socket;
  private readonly addresses: Endpoint[];
  /** The destination and then the source of each frame. */
  private readonly macs = Buffer.alloc(2 * macSize);

  constructor(
    driver: Driver,
    readonly link: MemberLink,
    readonly local: Endpoint,
    private readonly listener: SocketListener,
    busy = false,
  ) {
    const { name, index, mac, nextHop = [], addresses = [] } = link;
    const others = local.isUnspecified ? addresses.map((each) => Endpoint.parse(each)) : undefined;
    this.addresses = others ?? [local];
    this.macs.set(nextHop);
    this.macs.set(mac, macSize);
    const filter = udpPortFilter(local.port);
    this.socket = driver.open({ link: { name, index, filter }, hasLargeQueues: busy }, this);
  }

  /** Whether a packet to this address is for this socket, and not merely passing through. */
  owns(address: Endpoint): boolean {
    for (const own of this.addresses) if (own.hasAddressOf(address)) return true;
    return false;
  }

  send(outgoing: OutgoingPacket): boolean {
    const { bytes, length, to, clockFormat, clockOffset } = outgoing;
    const payload = payloadOffset(to);
    frame.set(this.macs);
    frame.set(bytes.subarray(0, length), payload);
    if (clockFormat) clear(frame, payload + clockOffset, payload + clockOffset + clockSize);
    datagram.from = outgoing.from ?? this.local;
    datagram.to = to;
    datagram.tos = outgoing.tos;
    datagram.length = length;
    writeHeaders(frame, datagram);
    framed.length = payload + length;
    framed.tag = outgoing.tag;
    framed.wantsTransmitStamp = outgoing.wantsTransmitStamp;

    // The checksum covers the clock, so the driver cannot write it. The clock is read last instead.
    readWallClock(outgoing.time);
    if (clockFormat) {
      writeClock(frame, payload + clockOffset, outgoing.time, clockFormat);
      amendChecksum(frame, payload, clockOffset, clockOffset + clockSize);
    }
    return this.socket.send(framed);
  }

  readStamps(): void {
    this.socket.readStamps?.();
  }

  close(): void {
    this.socket.close();
  }

  /** Turns the frame into its datagram. A damaged frame is dropped, as the kernel would drop it. */
  onPacket(packet: Packet): void {
    const { bytes } = packet;
    const payload = readFrame(bytes, packet.length, packet);
    packet.from.zone = packet.to.zone = 0;
    if (payload === undefined || !this.owns(packet.to)) return;
    packet.isToGroup = ((bytes.readUInt8(0) | bytes.readUInt8(macSize)) & groupBit) !== 0;
    if (!this.link.nextHop) bytes.copy(this.macs, 0, macSize, 2 * macSize);
    bytes.copyWithin(0, payload, payload + packet.length);
    this.listener.onPacket(packet);
  }

  onDrops(count: number): void {
    this.listener.onDrops(count);
  }

  onSendError(tag: number, code: string): void {
    this.listener.onSendError(tag, code);
  }

  onTransmitStamp(tag: number, time: WallTime): void {
    this.listener.onTransmitStamp?.(tag, time);
  }
}
