// Whole numbers in Exponential-Golomb codes, which take one bit for 0 and grow with the logarithm.
// A code of order k keeps its k lowest bits plain, which suits numbers near 2^k.

/** Shifts work within 32 bits, so longer numbers go in parts of this many. */
const partBits = 24;
const partSize = 2 ** partBits;

const bitLength = (value: number): number =>
  value < 2 ** 32 ? 32 - Math.clz32(value) : 32 + bitLength(Math.floor(value / 2 ** 32));

export class BitWriter {
  private bytes = new Uint8Array(4096);
  private length = 0;
  private pending = 0;
  private pendingBits = 0;

  put(value: number, order = 0): void {
    const code = value + (1 << order);
    const bits = bitLength(code);
    // The zeros that announce the code's length are its own leading zeros.
    this.putBits(code, 2 * bits - 1 - order);
  }

  putSigned(value: number, order = 0): void {
    this.put(value > 0 ? 2 * value - 1 : -2 * value, order);
  }

  /** Returns what was written, and starts afresh. The bytes are good until the next `put`. */
  finish(): Uint8Array {
    this.putBits(0, 7);
    const written = this.bytes.subarray(0, this.length);
    this.length = this.pending = this.pendingBits = 0;
    return written;
  }

  private putBits(value: number, bits: number): void {
    if (bits > partBits) {
      this.putBits(Math.floor(value / partSize), bits - partBits);
      this.putBits(value % partSize, partBits);
      return;
    }
    if (this.length + 4 > this.bytes.length) {
      const longer = new Uint8Array(2 * this.bytes.length);
      longer.set(this.bytes);
      this.bytes = longer;
    }
    this.pending = (this.pending << bits) | value;
    for (this.pendingBits += bits; this.pendingBits >= 8; this.pendingBits -= 8) {
      this.bytes[this.length++] = this.pending >>> (this.pendingBits - 8);
    }
  }
}

export class BitReader {
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  take(order = 0): number {
    const word = this.peek();
    const bits = 2 * Math.clz32(word) + 1 + order;
    if (bits > partBits) return this.takeLong(order);
    this.position += bits;
    return (word >>> (32 - bits)) - (1 << order);
  }

  takeSigned(order = 0): number {
    const code = this.take(order);
    return code % 2 === 1 ? (code + 1) / 2 : 0 - code / 2;
  }

  private takeLong(order: number): number {
    let zeros = 0;
    for (let run = partBits; run === partBits;) {
      if (this.position >= 8 * this.bytes.length) throw new RangeError('a stored row is cut short');
      run = Math.min(Math.clz32(this.peek()), partBits);
      zeros += run;
      this.position += run;
    }
    return this.takeBits(zeros + 1 + order) - (1 << order);
  }

  private takeBits(bits: number): number {
    if (bits > partBits) return this.takeBits(bits - partBits) * partSize + this.takeBits(partBits);
    const value = this.peek() >>> (32 - bits);
    this.position += bits;
    return value;
  }

  /** The next 25 bits or more, at the top of a word. */
  private peek(): number {
    const { bytes, position } = this;
    const at = position >>> 3;
    const word =
      ((bytes[at] ?? 0) << 24) |
      ((bytes[at + 1] ?? 0) << 16) |
      ((bytes[at + 2] ?? 0) << 8) |
      (bytes[at + 3] ?? 0);
    return word << (position & 7);
  }
}
