/**
 * One control message of fixed size. `size` and the bytes leave out the closing HMAC field, which
 * belongs to the channel. `decode` needs `size` octets and ignores those that must be zero.
 */
export interface ControlMessage<Value> {
  readonly size: number;
  encode(value: Value): Buffer;
  decode(bytes: Buffer): Value;
}

/** Builds a message from its field layout, adding the zeroed buffer and the length check. */
export function defineMessage<Value>(layout: {
  size: number;
  write(bytes: Buffer, value: Value): void;
  read(bytes: Buffer): Value;
}): ControlMessage<Value> {
  const { size } = layout;
  return {
    size,
    encode(value) {
      const bytes = Buffer.alloc(size);
      layout.write(bytes, value);
      return bytes;
    },
    decode(bytes) {
      if (bytes.length < size) throw new RangeError(`${bytes.length} octets of ${size}`);
      return layout.read(bytes);
    },
  };
}

/** Copies a field, so that keeping the field does not keep a whole receive buffer in memory. */
export function octetsAt(bytes: Buffer, offset: number, length: number): Buffer {
  return Buffer.from(bytes.subarray(offset, offset + length));
}
