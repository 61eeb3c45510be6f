// One packet with a forged source could set two reflectors answering each other for ever.
import type { Packet } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';

/** Echo, systat, daytime, quote of the day and chargen answer anything; port 0 takes no answer. */
const unsafePorts = [0, 7, 11, 13, 17, 19];

/** No reflector holds a packet this long, and no round trip takes this long. */
const recentSeconds = 16;

/**
 * Whether a packet is a recent reply of ours, echoed or reflected. The mere form of a reply is not
 * enough, as padding may hold anything: so another reflector's reply is answered once.
 * `errorEstimate` and `seconds` are what this reflector would write in a reply now.
 */
export function isLooped(
  layout: Layout,
  packet: Packet,
  errorEstimate: number,
  seconds: number,
): boolean {
  const { from, view, length } = packet;
  if (from.port < 1024 && unsafePorts.includes(from.port)) return true;
  const { echo, timestamp } = layout;
  if (length < echo + layout.errorEstimate + 2) return false;

  const isEchoed =
    view.getUint16(layout.errorEstimate) === errorEstimate &&
    isSoonAfter(seconds + 1, view.getInt32(timestamp)) &&
    hasTimesOfReply(layout, view);
  if (isEchoed) return true;

  if (!isSoonAfter(seconds + 1, view.getInt32(echo + timestamp))) return false;
  const quoted = view.getUint16(echo + layout.errorEstimate);
  // Some reflectors leave Sender Error Estimate zero.
  return quoted === errorEstimate || (quoted === 0 && hasTimesOfReply(layout, view));
}

/** The packet has a Receive Timestamp shortly before its Timestamp, by any clock. */
function hasTimesOfReply(layout: Layout, view: DataView): boolean {
  return isSoonAfter(view.getInt32(layout.timestamp), view.getInt32(layout.receiveTimestamp));
}

const isSoonAfter = (laterSeconds: number, earlierSeconds: number): boolean =>
  (laterSeconds - earlierSeconds) >>> 0 < recentSeconds;
