// The structs and flags of native/addon.h, as offsets in 32-bit words.
import type { WallTime } from './clock.js';
import type { Endpoint } from './endpoint.js';
import type { Outgoing } from './packet.js';

export const BATCH_SIZE = 32;

export const RECORD_WORDS = 23;
export const recordField = {
  from: 0,
  to: 6,
  software: 12,
  hardware: 14,
  length: 16,
  ttl: 17,
  tos: 18,
  toGroup: 19,
  interface: 20,
  stampId: 21,
  error: 22,
} as const;

export const REQUEST_WORDS = 19;
export const requestField = {
  to: 0,
  from: 6,
  flags: 12,
  length: 13,
  tos: 14,
  clockOffset: 15,
  epochOffset: 16,
  slot: 17,
  result: 18,
} as const;

export const sendFlag = {
  from: 1,
  clock: 2,
  binaryFraction: 4,
  stamp: 8,
  hardwareStamp: 16,
  onIPv6Socket: 32,
  onLink: 64,
  onStampingSocket: 128,
} as const;

export const openFlag = { dualStack: 1, icmp: 2, withErrors: 4, terse: 8 } as const;

export const watch = { prompt: 1, lazy: 2, resting: 3, flooded: 3 } as const;

export const READY_WORDS = 2;
export const READY_TIMER = -1;
export const READY_DOORBELL = -2;
export const HAS_PACKETS = 1;
export const HAS_ERRORS = 2;

export const wordAt = (words: Int32Array, at: number): number => words[at] ?? 0;

export function readEndpoint(words: Int32Array, at: number, into: Endpoint): void {
  into.word0 = wordAt(words, at);
  into.word1 = wordAt(words, at + 1);
  into.word2 = wordAt(words, at + 2);
  into.word3 = wordAt(words, at + 3);
  into.zone = wordAt(words, at + 4);
  into.port = wordAt(words, at + 5);
}

export function writeEndpoint(words: Int32Array, at: number, endpoint: Endpoint): void {
  words[at] = endpoint.word0;
  words[at + 1] = endpoint.word1;
  words[at + 2] = endpoint.word2;
  words[at + 3] = endpoint.word3;
  words[at + 4] = endpoint.zone;
  words[at + 5] = endpoint.port;
}

/** `flags` are those that `outgoing` itself does not decide. */
export function writeRequest(
  words: Int32Array,
  at: number,
  outgoing: Outgoing,
  flags: number,
): void {
  const { from, clockFormat } = outgoing;
  writeEndpoint(words, at + requestField.to, outgoing.to);
  if (from) writeEndpoint(words, at + requestField.from, from);
  words[at + requestField.length] = outgoing.length;
  words[at + requestField.tos] = outgoing.tos;
  words[at + requestField.clockOffset] = outgoing.clockOffset;
  if (clockFormat) words[at + requestField.epochOffset] = clockFormat.epochOffset;
  words[at + requestField.flags] =
    flags |
    (from ? sendFlag.from : 0) |
    (clockFormat ? sendFlag.clock : 0) |
    (clockFormat?.binaryFraction ? sendFlag.binaryFraction : 0);
}

/** False if the time is missing. */
export function readTime(words: Int32Array, at: number, into: WallTime): boolean {
  into.seconds = wordAt(words, at) >>> 0;
  into.nanoseconds = wordAt(words, at + 1);
  return into.seconds !== 0 || into.nanoseconds !== 0;
}
