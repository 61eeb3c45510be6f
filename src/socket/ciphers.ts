import { createCipheriv, createDecipheriv, createHmac, timingSafeEqual } from 'node:crypto';
import { addon, type Addon } from './addon.js';

const blockLength = 16;
const tagLength = 16;

/**
 * AES-128 in CBC mode with a zero IV, in place on the first `length` octets. For a single block
 * that is the same as ECB.
 */
export interface Aes {
  encrypt(bytes: Uint8Array, length: number): void;
  decrypt(bytes: Uint8Array, length: number): void;
  /** The packet thread runs no finalizers, so every context must be closed. */
  close(): void;
}

/** The HMAC of the first `length` octets of `text`, truncated to 16 octets at `tag[offset]`. */
export interface Hmac {
  sign(text: Uint8Array, length: number, tag: Uint8Array, offset: number): void;
  verify(text: Uint8Array, length: number, tag: Uint8Array, offset: number): boolean;
  close(): void;
}

export type Digest = 'sha1' | 'sha256';

export function openAes(key: Uint8Array): Aes {
  return addon ? new NativeAes(addon, addon.openAes(key)) : portableAes(key);
}

export function openHmac(digest: Digest, key: Uint8Array): Hmac {
  return addon ? new NativeHmac(addon, addon.openHmac(digest, key)) : portableHmac(digest, key);
}

const closedContext = -1;

class NativeContext {
  constructor(
    protected readonly native: Addon,
    protected context: number,
  ) {}

  close(): void {
    if (this.context !== closedContext) this.native.closeCipher(this.context);
    this.context = closedContext;
  }
}

class NativeAes extends NativeContext implements Aes {
  encrypt(bytes: Uint8Array, length: number): void {
    this.native.encrypt(this.context, bytes, length);
  }

  decrypt(bytes: Uint8Array, length: number): void {
    this.native.decrypt(this.context, bytes, length);
  }
}

class NativeHmac extends NativeContext implements Hmac {
  sign(text: Uint8Array, length: number, tag: Uint8Array, offset: number): void {
    this.native.sign(this.context, text, length, tag, offset);
  }

  verify(text: Uint8Array, length: number, tag: Uint8Array, offset: number): boolean {
    return this.native.verify(this.context, text, length, tag, offset) === 1;
  }
}

export function portableAes(key: Uint8Array): Aes {
  const zeroIv = Buffer.alloc(blockLength);
  const inPlace =
    (create: typeof createCipheriv | typeof createDecipheriv) =>
    (bytes: Uint8Array, length: number): void => {
      const cipher = create('aes-128-cbc', key, zeroIv).setAutoPadding(false);
      bytes.set(cipher.update(bytes.subarray(0, length)));
    };
  return { encrypt: inPlace(createCipheriv), decrypt: inPlace(createDecipheriv), close() {} };
}

export function portableHmac(digest: Digest, key: Uint8Array): Hmac {
  const tagOf = (text: Uint8Array, length: number): Buffer =>
    createHmac(digest, key).update(text.subarray(0, length)).digest().subarray(0, tagLength);
  return {
    sign: (text, length, tag, offset) => tag.set(tagOf(text, length), offset),
    verify: (text, length, tag, offset) =>
      timingSafeEqual(tagOf(text, length), tag.subarray(offset, offset + tagLength)),
    close() {},
  };
}
