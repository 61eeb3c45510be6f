// Lists of items of one size, which OWAMP-Control pads with zeros to whole blocks.
import type { ControlMessage } from '../control/message.js';
import { blockSize } from '../keys.js';

export const paddedSize = (size: number): number => Math.ceil(size / blockSize) * blockSize;

export function encodeItems<Item>(item: ControlMessage<Item>, items: readonly Item[]): Buffer {
  return Buffer.concat(items.map((each) => item.encode(each)));
}

export function decodeItems<Item>(
  item: ControlMessage<Item>,
  bytes: Buffer,
  count: number,
): Item[] {
  const size = count * item.size;
  if (bytes.length < size) throw new RangeError(`${bytes.length} octets of ${size}`);
  return Array.from({ length: count }, (_, index) =>
    item.decode(bytes.subarray(index * item.size)),
  );
}

export function padded(...parts: Buffer[]): Buffer {
  return Buffer.concat(parts, paddedSize(parts.reduce((sum, { length }) => sum + length, 0)));
}
