import { createCipheriv, createDecipheriv, createHmac, timingSafeEqual } from 'node:crypto';
import type { SessionKeys } from '../keys.js';
import { hmacSize } from '../protection.js';

/** Encrypts and signs one direction of a control connection. All data is whole 16-octet blocks. */
export interface Sealer {
  seal(plain: Buffer): Buffer;
  /** Returns the HMAC field for everything sealed since the previous HMAC. */
  sign(): Buffer;
}

/** Decrypts and verifies what a `Sealer` wrote. */
export interface Opener {
  open(sealed: Buffer): Buffer;
  verify(hmacField: Buffer): boolean;
}

/** In open mode an HMAC field is written as zeros and ignored (RFC 4656 section 3.2). */
export const unprotected: Sealer & Opener = {
  seal: (plain) => plain,
  sign: () => Buffer.alloc(hmacSize),
  open: (sealed) => sealed,
  verify: () => true,
};

/** One CBC chain for the life of the connection, HMAC fields included (RFC 4656 section 3.4). */
export function createSealer(keys: SessionKeys, iv: Buffer): Sealer {
  const cipher = createCipheriv('aes-128-cbc', keys.aes, iv).setAutoPadding(false);
  const hmac = runningHmac(keys);
  return {
    seal: (plain) => cipher.update(hmac.cover(plain)),
    sign: () => cipher.update(hmac.take()),
  };
}

export function createOpener(keys: SessionKeys, iv: Buffer): Opener {
  const decipher = createDecipheriv('aes-128-cbc', keys.aes, iv).setAutoPadding(false);
  const hmac = runningHmac(keys);
  return {
    open: (sealed) => hmac.cover(decipher.update(sealed)),
    verify: (hmacField) => timingSafeEqual(decipher.update(hmacField), hmac.take()),
  };
}

function runningHmac(keys: SessionKeys): { cover(plain: Buffer): Buffer; take(): Buffer } {
  let hmac = createHmac('sha1', keys.hmac);
  return {
    cover(plain) {
      hmac.update(plain);
      return plain;
    },
    take() {
      const digest = hmac.digest().subarray(0, hmacSize);
      hmac = createHmac('sha1', keys.hmac);
      return digest;
    },
  };
}
