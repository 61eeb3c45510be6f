// One packet with a forged source could set two reflectors answering each other for ever.
import type { Packet } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';

/** Echo, systat, daytime, quote of the day and chargen answer anything; port 0 takes no answer. */
const tirelessPorts = [0, 7, 11, 13, 17, 19];

/** No reflector holds a packet this many seconds, and no round trip takes as long. */
const soon = 16;

/**
 * Whether a packet is itself an answer. Random padding passes for one about once in 10^13 packets.
 * `errorEstimate` and `seconds` are what this reflector would write in a reply now.
 */
export function isBounce(
  layout: Layout,
  packet: Packet,
  errorEstimate: number,
  seconds: number,
): boolean {
  const { port } = packet.from;
  if (port < 1024 && tirelessPorts.includes(port)) return true;
  return hasFormOfReply(layout, packet) || quotesOurReply(layout, packet, errorEstimate, seconds);
}

/** It has a Receive Timestamp shortly before its Timestamp, and a reply's MBZ, by any clock. */
function hasFormOfReply(layout: Layout, { view, length }: Packet): boolean {
  if (length < layout.senderTtl || view.getUint16(layout.senderTtl - 2) !== 0) return false;
  const received = view.getInt32(layout.receiveTimestamp);
  return received !== 0 && isSoonAfter(view.getInt32(layout.timestamp), received);
}

/** For reflectors that fill in little: its Sender fields are those of a recent reply of ours. */
function quotesOurReply(
  layout: Layout,
  { view, length }: Packet,
  errorEstimate: number,
  seconds: number,
): boolean {
  const quotedEstimate = layout.echo + layout.errorEstimate;
  return (
    length >= quotedEstimate + 2 &&
    view.getUint16(quotedEstimate) === errorEstimate &&
    isSoonAfter(seconds + 1, view.getInt32(layout.echo + layout.timestamp))
  );
}

const isSoonAfter = (later: number, earlier: number): boolean => (later - earlier) >>> 0 < soon;
