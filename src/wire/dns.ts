// The query of RFC 8912 section 6.2.2, and enough of a response (RFC 1035) to match it to its
// query.
import dnsPacket from 'dns-packet';

const headerSize = 12;

/** One question of class IN, with recursion desired and an ID of zero. */
export function encodeQuery(name: string, type: number): Buffer {
  const query = dnsPacket.encode({
    type: 'query',
    id: 0,
    flags: dnsPacket.RECURSION_DESIRED,
    questions: [{ name, type: 'A' }],
  });
  // The library takes types by name only.
  query.writeUInt16BE(type, query.length - 4);
  return query;
}

export const writeQueryId = (query: Buffer, id: number): number => query.writeUInt16BE(id);
export const queryIdOf = (message: Buffer): number => message.readUInt16BE(0);
export const responseCodeOf = (response: Buffer): number => response.readUInt8(3) & 0x0f;

/** Whether a message answers the question of `query`. An error may come without the question. */
export function isResponseTo(query: Buffer, message: Buffer, length: number): boolean {
  const isQueryResponse = length >= headerSize && message.readUInt8(2) >> 3 === 0b1_0000;
  if (!isQueryResponse) return false;
  if (message.readUInt16BE(4) === 0) return responseCodeOf(message) !== 0;
  if (length < query.length) return false;
  const typeAndClass = query.length - 4;
  for (let offset = headerSize; offset < typeAndClass; offset++) {
    if (lowerCase(message.readUInt8(offset)) !== lowerCase(query.readUInt8(offset))) return false;
  }
  return message.readInt32BE(typeAndClass) === query.readInt32BE(typeAndClass);
}

const lowerCase = (octet: number): number =>
  octet >= 0x41 && octet <= 0x5a ? octet | 0x20 : octet;
