// Open-mode OWAMP, laid out by hand with none of the project's codecs.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { octets } from './bytes.js';
import { rawClient, type RawPeer } from './raw-control.js';

const hmac = '00*16';
const word = (value: number) => value.toString(16).padStart(8, '0');
const half = (value: number) => word(value).slice(4);
const fixed = (seconds: number) =>
  word(Math.floor(seconds)) + word(Math.floor((seconds % 1) * 2 ** 32));
const padding = (size: number) => `00*${(16 - (size % 16)) % 16}`;

/** An NTP timestamp, so many seconds from now. */
export const timeIn = (seconds: number) => fixed(Date.now() / 1000 + 2_208_988_800 + seconds);

export function request({
  version = 4,
  conf = '0001',
  slots = [[1, 0.01]],
  slotCount = slots.length,
  packets = 5,
  senderPort = 0,
  receiverPort = 0,
  sender = '7f000001',
  receiver = '7f000001',
  sid = '00*16',
  paddingLength = 0,
  start = 0,
  timeout = 1,
  typeP = 0,
} = {}) {
  return (
    `01 0${version} ${conf} ${word(slotCount)} ${word(packets)} ${half(senderPort)} ${half(receiverPort)} ` +
    `${sender} 00*12 ${receiver} 00*12 ${sid} ${word(paddingLength)} ${timeIn(start)} ${fixed(timeout)} ` +
    `${word(typeP)} 00*8 ${hmac} ${slots.map(([type, wait]) => `0${type} 00*7 ${fixed(wait)}`).join(' ')} ${hmac}`
  );
}

/** Each session is its SID, its Next Seqno and its skip ranges. */
export function stop(sessions: [string, number, number[][]?][], accept = 0) {
  const descriptions = sessions.map(
    ([sid, next, ranges = []]) =>
      `${sid} ${word(next)} ${word(ranges.length)} ${ranges.flat().map(word).join(' ')} ${padding(24 + 8 * ranges.length)}`,
  );
  return `03 0${accept} 0000 ${word(sessions.length)} 00*8 ${descriptions.join(' ')} ${hmac}`;
}

const pairsIn = (bytes: Buffer, count: number) =>
  Array.from({ length: count }, (_, n) => [
    bytes.readUInt32BE(8 * n),
    bytes.readUInt32BE(8 * n + 4),
  ]);
const readPadded = (peer: RawPeer, size: number) => peer.read(Math.ceil(size / 16) * 16 + 16);

/** Reads a Stop-Sessions that describes at most one session. */
export async function readStop(peer: RawPeer) {
  const head = await peer.read(16);
  if (head.readUInt32BE(4) === 0) return peer.read(16).then(() => ({ accept: head[1] }));
  const start = await peer.read(32);
  const count = start.readUInt32BE(20);
  const ranges = Buffer.concat([
    start.subarray(24),
    await readPadded(peer, Math.max(8 * count - 8, 0)),
  ]);
  return { accept: head[1], next: start.readUInt32BE(16), ranges: pairsIn(ranges, count) };
}

export async function rawOwampClient(port: number, localAddress?: string) {
  const peer = await rawClient(port, 1, '127.0.0.1', localAddress);
  return Object.assign(peer, {
    async request(fields: Parameters<typeof request>[0] = {}) {
      const bytes = await peer.ask(request(fields), 48);
      return { accept: bytes[0], port: bytes.readUInt16BE(2), sid: bytes.toString('hex', 4, 20) };
    },
    async fetch(sid: string, begin = 0, end = 2 ** 32 - 1) {
      const ack = await peer.ask(`04 00*7 ${word(begin)} ${word(end)} ${sid} ${hmac}`, 32);
      if (ack[0] !== 0) return { accept: ack[0] };
      const [next, ranges, count] = [4, 8, 12].map((at) => ack.readUInt32BE(at));
      const echoed = await peer.read(112);
      await readPadded(peer, 16 * echoed.readUInt32BE(4));
      const skipped = pairsIn(await readPadded(peer, 8 * ranges), ranges);
      const bytes = await readPadded(peer, 25 * count);
      const records = Array.from({ length: count }, (_, n) => bytes.subarray(25 * n, 25 * n + 25));
      const numbers = (isLost) =>
        records
          .filter((each) => (each.readBigUInt64BE(16) === 0n) === isLost)
          .map((each) => each.readUInt32BE(0));
      const [arrived, lost] = [numbers(false), numbers(true)];
      return {
        accept: 0,
        finished: ack[1],
        next,
        skipped,
        arrived,
        lost,
        order: records.map((each) => each.readUInt32BE(0)),
        port: echoed.readUInt16BE(14),
      };
    },
  });
}

/** A UDP socket on loopback that sends test packets, and keeps those that it gets. */
export async function testSocket() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  const packets: Buffer[] = [];
  await once(
    socket.on('message', (packet) => packets.push(packet)),
    'listening',
  );
  onTestFinished(() => void socket.close());
  const send = (port: number, sequence: number, { offset = 0, estimate = '0001' } = {}) =>
    new Promise((sent) =>
      socket.send(
        octets(`${word(sequence)} ${timeIn(offset)} ${estimate}`),
        port,
        '127.0.0.1',
        sent,
      ),
    );
  return { port: socket.address().port, packets, send };
}
