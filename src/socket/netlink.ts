// Requests to the kernel's routing socket (rtnetlink(7)). Numbers are in host byte order.
import { getSystemErrorName } from 'node:util';
import { addon } from './addon.js';
import { explainCode, linksNeedAddonMessage } from './errors.js';

/**
 * A message after its struct nlmsghdr: a fixed header such as struct ifinfomsg, and attributes by
 * type.
 */
export interface NetlinkMessage {
  header: Buffer;
  attributes: Map<number, Buffer>;
}

/** NLM_F_REQUEST and NLM_F_DUMP. */
const Flag = { request: 0x1, dump: 0x300 } as const;
/** NLMSG_ERROR and NLMSG_DONE. */
const MessageType = { error: 2, done: 3 } as const;
const netlinkHeaderSize = 16;
const attributeHeaderSize = 4;

/** Enough for hundreds of links, or thousands of neighbours. */
const maxResponseBytes = 1 << 20;
let responseBuffer: Buffer | undefined;

const copyOf = (bytes: Buffer, offset: number, size: number): ArrayBuffer =>
  Uint8Array.from(bytes.subarray(offset, offset + size)).buffer;
const aligned = (size: number): number => (size + 3) & ~3;

export const int32 = (...values: number[]): Buffer => Buffer.from(Int32Array.from(values).buffer);
const uint16 = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);
export const int32At = (bytes: Buffer, offset = 0): number =>
  new Int32Array(copyOf(bytes, offset, 4))[0] ?? 0;
export const uint16At = (bytes: Buffer, offset: number): number =>
  new Uint16Array(copyOf(bytes, offset, 2))[0] ?? 0;

/** Asks for one table entry, or for all that match. Throws an error with the kernel's `code`. */
export function queryNetlink(
  type: number,
  scope: 'one' | 'all',
  request: NetlinkMessage,
): NetlinkMessage[] {
  if (!addon) throw Object.assign(new Error(linksNeedAddonMessage), { code: 'ENOTSUP' });
  const attributes = [...request.attributes].map(([attributeType, value]) =>
    Buffer.concat(
      [uint16(attributeHeaderSize + value.length, attributeType), value],
      attributeHeaderSize + aligned(value.length),
    ),
  );
  const body = Buffer.concat([request.header, ...attributes]);
  const flags = Flag.request | (scope === 'all' ? Flag.dump : 0);
  const netlinkHeader = [int32(netlinkHeaderSize + body.length), uint16(type, flags), int32(0, 0)];

  responseBuffer ??= Buffer.allocUnsafeSlow(maxResponseBytes);
  const length = throwIfFailed(
    addon.queryNetlink(Buffer.concat([...netlinkHeader, body]), responseBuffer),
  );
  return [...messagesIn(Buffer.from(responseBuffer.subarray(0, length)), request.header.length)];
}

function* messagesIn(response: Buffer, headerSize: number): Generator<NetlinkMessage> {
  for (let offset = 0; offset < response.length; offset += aligned(int32At(response, offset))) {
    const type = uint16At(response, offset + 4);
    const body = response.subarray(offset + netlinkHeaderSize, offset + int32At(response, offset));
    if (type === MessageType.error || type === MessageType.done) {
      return void throwIfFailed(int32At(body));
    }
    const attributes = new Map(attributesIn(body.subarray(headerSize)));
    yield { header: body.subarray(0, headerSize), attributes };
  }
}

function* attributesIn(bytes: Buffer): Generator<[number, Buffer]> {
  for (let offset = 0; offset < bytes.length; offset += aligned(uint16At(bytes, offset))) {
    const value = bytes.subarray(offset + attributeHeaderSize, offset + uint16At(bytes, offset));
    yield [uint16At(bytes, offset + 2), value];
  }
}

function throwIfFailed(result: number): number {
  if (result >= 0) return result;
  const code = getSystemErrorName(result);
  throw Object.assign(new Error(explainCode(code)), { code });
}
