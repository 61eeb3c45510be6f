// Big-endian fields of test packets. Buffer's own methods check their arguments, at several times
// the cost; here the caller has checked the packet's length once.

export const read16 = (bytes: Uint8Array, at: number): number =>
  ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);

/** The result is signed, because V8 can hold a signed 32-bit integer without allocating. */
export const read32 = (bytes: Uint8Array, at: number): number =>
  (read16(bytes, at) << 16) | read16(bytes, at + 2);

export function write16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >> 8;
  bytes[at + 1] = value;
}

/** Writes `value` modulo 2^32. */
export function write32(bytes: Uint8Array, at: number, value: number): void {
  write16(bytes, at, value >> 16);
  write16(bytes, at + 2, value);
}
