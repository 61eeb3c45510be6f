// Big-endian fields of test packets. Buffer's own methods check their arguments, at several times
// the cost; here the caller has checked the packet's length once.

export const read16 = (bytes: Uint8Array, offset: number): number =>
  ((bytes[offset] ?? 0) << 8) | (bytes[offset + 1] ?? 0);

/** The result is signed, because V8 can hold a signed 32-bit integer without allocating. */
export const read32 = (bytes: Uint8Array, offset: number): number =>
  (read16(bytes, offset) << 16) | read16(bytes, offset + 2);

export function write16(bytes: Uint8Array, offset: number, value: number): void {
  bytes[offset] = value >> 8;
  bytes[offset + 1] = value;
}

/** Writes `value` modulo 2^32. */
export function write32(bytes: Uint8Array, offset: number, value: number): void {
  write16(bytes, offset, value >> 16);
  write16(bytes, offset + 2, value);
}
