// Echo messages (RFC 792, RFC 4443 section 4). A ping socket fills in Checksum and Identifier.

const headerSize = 8;
const ipv4 = { request: 8, reply: 0 };
const ipv6 = { request: 128, reply: 129 };

export function encodeEchoRequest(isIPv4: boolean, data: Uint8Array): Buffer {
  const request = Buffer.alloc(headerSize + data.length);
  request[0] = (isIPv4 ? ipv4 : ipv6).request;
  request.set(data, headerSize);
  return request;
}

export const writeEchoSequence = (request: Buffer, sequence: number): number =>
  request.writeUInt16BE(sequence, 6);

export const echoSequenceOf = (message: Buffer): number => message.readUInt16BE(6);

/** Whether a message is an Echo Reply that returns the data of `request`. */
export function isEchoOf(request: Buffer, message: Buffer, length: number): boolean {
  const { reply } = request[0] === ipv4.request ? ipv4 : ipv6;
  return (
    length === request.length &&
    message.readUInt16BE(0) === reply << 8 &&
    request.compare(message, headerSize, length, headerSize) === 0
  );
}
