// The pseudo-random numbers of a Poisson schedule (RFC 4656 section 5). Each number is 32.32 fixed
// point and below 2^38, so a double holds it exactly.
import { createCipheriv, type Cipher } from 'node:crypto';
import { blockSize } from '../keys.js';
import type { FixedPointSeconds } from '../timestamp.js';

const ln2 = 0xb17217f8;

/** Q[1] to Q[11] of section 5.2. */
const q = [
  ln2,
  0xeef193f7,
  0xfd271862,
  0xff9d6dd0,
  0xfff4cfd0,
  0xfffee819,
  0xffffe7ff,
  0xfffffe2b,
  0xffffffe0,
  0xfffffffe,
  0xffffffff,
];

const blocksPerRefill = 64;

/**
 * Algorithm Unif (section 5.3). The counter counts 32-bit numbers, so it rises by four per AES
 * block.
 */
class Uniform {
  private readonly cipher: Cipher;
  private readonly counters = Buffer.alloc(blocksPerRefill * blockSize);
  private counter = 0;
  private random = Buffer.alloc(0);
  private used = 0;

  constructor(seed: Uint8Array) {
    this.cipher = createCipheriv('aes-128-ecb', seed, null).setAutoPadding(false);
  }

  next(): number {
    if (this.used === this.random.length) this.refill();
    this.used += 4;
    return this.random.readUInt32BE(this.used - 4);
  }

  private refill(): void {
    for (let end = blockSize; end <= this.counters.length; end += blockSize) {
      this.counters.writeUIntBE(this.counter, end - 6, 6);
      this.counter += 4;
    }
    this.random = this.cipher.update(this.counters);
    this.used = 0;
  }
}

/**
 * The exponential deviates that a SID seeds. Every implementation must produce the same sequence.
 */
export class ExponentialDeviates {
  private readonly uniform: Uniform;

  constructor(sid: Uint8Array) {
    this.uniform = new Uniform(sid);
  }

  next(mean: FixedPointSeconds): FixedPointSeconds {
    return (mean * BigInt(this.nextOfMeanOne())) >> 32n;
  }

  /** Algorithm S (section 5.1). */
  private nextOfMeanOne(): number {
    const bits = this.uniform.next();
    const j = Math.clz32(~bits);
    const u = j >= 31 ? 0 : (bits << (j + 1)) >>> 0;
    if (u < ln2) return j * ln2 + u;

    let v = Infinity;
    for (let k = q.findIndex((bound) => u < bound) + 1; k > 0; k--) {
      v = Math.min(v, this.uniform.next());
    }
    return j * ln2 + Number((BigInt(v) * BigInt(ln2)) >> 32n);
  }
}
