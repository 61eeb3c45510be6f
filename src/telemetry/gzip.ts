import { constants, crc32, deflateRawSync } from 'node:zlib';

// RFC 1952 section 2.3: deflate, no flags, no time, an unknown system.
const header = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const piecewise = { level: constants.Z_BEST_SPEED, finishFlush: constants.Z_SYNC_FLUSH };

/**
 * One gzip file, with a piece for each chunk. Node's gzip stream takes several turns of the event
 * loop for a chunk, and a busy agent's turns are long.
 */
export function* gzipped(chunks: Iterable<Buffer>): Generator<Buffer> {
  let [length, checksum] = [0, 0];
  yield header;
  for (const chunk of chunks) {
    length += chunk.length;
    if (chunk.length > 0) checksum = crc32(chunk, checksum);
    yield chunk.length > 0 ? deflateRawSync(chunk, piecewise) : chunk;
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum, 0);
  trailer.writeUInt32LE(length >>> 0, 4);
  yield Buffer.concat([deflateRawSync(''), trailer]);
}
