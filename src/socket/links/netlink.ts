// Requests to the kernel's routing socket (rtnetlink(7)). Numbers are in host byte order.
import { getSystemErrorName } from 'node:util';
import { addon } from '../addon.js';
import { explainCode, linksNeedAddon } from '../errors.js';

/** A fixed header, whose size depends on the kind of message, and then attributes by type. */
export interface Message {
  header: Buffer;
  attributes: Map<number, Buffer>;
}

const flag = { request: 0x1, dump: 0x300 } as const;
const messageType = { error: 2, done: 3 } as const;
const envelopeSize = 16;
const attributeHeaderSize = 4;

/** Enough for hundreds of links, or thousands of neighbours. */
const longestAnswer = 1 << 20;
let room: Buffer | undefined;

const copyOf = (bytes: Buffer, at: number, size: number): ArrayBuffer =>
  Uint8Array.from(bytes.subarray(at, at + size)).buffer;
const aligned = (size: number): number => (size + 3) & ~3;

export const int32 = (...values: number[]): Buffer => Buffer.from(Int32Array.from(values).buffer);
const uint16 = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
export const int32At = (bytes: Buffer, at = 0): number =>
  new Int32Array(copyOf(bytes, at, 4))[0] ?? 0;
export const uint16At = (bytes: Buffer, at: number): number =>
  new Uint16Array(copyOf(bytes, at, 2))[0] ?? 0;

/** Asks for one thing, or for all that match. Throws an error with the kernel's `code`. */
export function ask(type: number, scope: 'one' | 'all', question: Message): Message[] {
  if (!addon) throw Object.assign(new Error(linksNeedAddon), { code: 'ENOTSUP' });
  const attributes = [...question.attributes].map(([kind, value]) =>
    Buffer.concat(
      [uint16(attributeHeaderSize + value.length, kind), value],
      attributeHeaderSize + aligned(value.length),
    ),
  );
  const body = Buffer.concat([question.header, ...attributes]);
  const flags = flag.request | (scope === 'all' ? flag.dump : 0);
  const envelope = [int32(envelopeSize + body.length), uint16(type, flags), int32(0, 0)];

  room ??= Buffer.allocUnsafeSlow(longestAnswer);
  const length = check(addon.askKernel(Buffer.concat([...envelope, body]), room));
  return [...messagesIn(Buffer.from(room.subarray(0, length)), question.header.length)];
}

function* messagesIn(answer: Buffer, headerSize: number): Generator<Message> {
  for (let at = 0; at < answer.length; at += aligned(int32At(answer, at))) {
    const type = uint16At(answer, at + 4);
    const body = answer.subarray(at + envelopeSize, at + int32At(answer, at));
    if (type === messageType.error || type === messageType.done) return void check(int32At(body));
    const attributes = new Map(attributesIn(body.subarray(headerSize)));
    yield { header: body.subarray(0, headerSize), attributes };
  }
}

function* attributesIn(bytes: Buffer): Generator<[number, Buffer]> {
  for (let at = 0; at < bytes.length; at += aligned(uint16At(bytes, at))) {
    const value = bytes.subarray(at + attributeHeaderSize, at + uint16At(bytes, at));
    yield [uint16At(bytes, at + 2), value];
  }
}

function check(result: number): number {
  if (result >= 0) return result;
  const code = getSystemErrorName(result);
  throw Object.assign(new Error(explainCode(code)), { code });
}
