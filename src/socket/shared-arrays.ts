// Mirrors the structs and flags of native/addon.h. Offsets and sizes are in 32-bit words.
import type { WallTime } from './clock.js';
import type { Endpoint } from './endpoint.js';
import type { OutgoingPacket } from './packet.js';

export const batchSize = 32;

/** struct record. */
export const recordWords = 24;
export const RecordField = {
  from: 0,
  to: 6,
  software: 12,
  hardware: 14,
  length: 16,
  ttl: 17,
  tos: 18,
  isGroupAddressed: 19,
  interface: 20,
  stampId: 21,
  error: 22,
  flowLabel: 23,
} as const;

/** struct request. */
export const requestWords = 19;
export const RequestField = {
  to: 0,
  from: 6,
  flags: 12,
  length: 13,
  tos: 14,
  clockOffset: 15,
  epochOffsetSeconds: 16,
  slot: 17,
  result: 18,
} as const;

export const SendFlag = {
  from: 1,
  clock: 2,
  binaryFraction: 4,
  stamp: 8,
  hardwareStamp: 16,
  onIPv6Socket: 32,
  onLink: 64,
  onStampingSocket: 128,
} as const;

export const OpenFlag = { dualStack: 1, icmp: 2, withErrors: 4, withoutPacketInfo: 8 } as const;

/** The `enum watch_mode` of native/loop.c for each urgency. Epoll does not watch mode 3. */
export const WatchMode = { prompt: 1, lazy: 2, polled: 3, backlogged: 3 } as const;

/** struct ready: a descriptor, `readyTimer` or `readyWakeup`, and then the event bits. */
export const readyWords = 2;
export const readyTimer = -1;
export const readyWakeup = -2;
export const packetsReady = 1;
export const errorsReady = 2;

export const wordAt = (words: Int32Array, offset: number): number => words[offset] ?? 0;

export function readEndpoint(words: Int32Array, offset: number, into: Endpoint): void {
  into.word0 = wordAt(words, offset);
  into.word1 = wordAt(words, offset + 1);
  into.word2 = wordAt(words, offset + 2);
  into.word3 = wordAt(words, offset + 3);
  into.zone = wordAt(words, offset + 4);
  into.port = wordAt(words, offset + 5);
}

export function writeEndpoint(words: Int32Array, offset: number, endpoint: Endpoint): void {
  words[offset] = endpoint.word0;
  words[offset + 1] = endpoint.word1;
  words[offset + 2] = endpoint.word2;
  words[offset + 3] = endpoint.word3;
  words[offset + 4] = endpoint.zone;
  words[offset + 5] = endpoint.port;
}

/** `flags` are the `SendFlag` bits that do not follow from `outgoing`. */
export function writeSendRequest(
  words: Int32Array,
  offset: number,
  outgoing: OutgoingPacket,
  flags: number,
): void {
  const { from, clockFormat } = outgoing;
  writeEndpoint(words, offset + RequestField.to, outgoing.to);
  if (from) writeEndpoint(words, offset + RequestField.from, from);
  words[offset + RequestField.length] = outgoing.length;
  words[offset + RequestField.tos] = outgoing.tos;
  words[offset + RequestField.clockOffset] = outgoing.clockOffset;
  if (clockFormat) words[offset + RequestField.epochOffsetSeconds] = clockFormat.epochOffsetSeconds;
  words[offset + RequestField.flags] =
    flags |
    (from ? SendFlag.from : 0) |
    (clockFormat ? SendFlag.clock : 0) |
    (clockFormat?.binaryFraction ? SendFlag.binaryFraction : 0);
}

/** Returns false if the record has no such time. */
export function readWallTime(words: Int32Array, offset: number, into: WallTime): boolean {
  into.seconds = wordAt(words, offset) >>> 0;
  into.nanoseconds = wordAt(words, offset + 1);
  return into.seconds !== 0 || into.nanoseconds !== 0;
}
