// The keys of the authenticated and encrypted modes (RFC 4656 sections 3.1 and 4.1.2).
import { createCipheriv, createDecipheriv, pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';

/** The size of an AES block, to which every control message after set-up is aligned. */
export const blockSize = 16;
/** The size of the KeyID field of Set-Up-Response. */
export const keyIdSize = 80;
const zeroIv = Buffer.alloc(blockSize);

/** A 16-octet AES key and a 32-octet HMAC-SHA1 key, of a control connection or a test session. */
export interface SessionKeys {
  aes: Uint8Array;
  hmac: Uint8Array;
}

/** The Token with which a client proves that it knows the shared secret (RFC 4656 section 3.1). */
export interface Token {
  challenge: Buffer;
  keys: SessionKeys;
}

/**
 * Derives the key that encrypts a Token. PBKDF2 is slow by design, so it runs off the event loop.
 */
export function deriveTokenKey(secret: Uint8Array, salt: Buffer, count: number): Promise<Buffer> {
  return promisify(pbkdf2)(secret, salt, count, blockSize, 'sha1');
}

export function sealToken({ challenge, keys }: Token, tokenKey: Buffer): Buffer {
  return encrypt(tokenKey, Buffer.concat([challenge, keys.aes, keys.hmac]));
}

export function openToken(sealed: Buffer, tokenKey: Buffer): Token {
  const decipher = createDecipheriv('aes-128-cbc', tokenKey, zeroIv).setAutoPadding(false);
  const plain = decipher.update(sealed);
  return {
    challenge: plain.subarray(0, 16),
    keys: { aes: plain.subarray(16, 32), hmac: plain.subarray(32, 64) },
  };
}

/** A test session's keys are the control keys encrypted under its SID (RFC 4656 section 4.1.2). */
export function deriveTestKeys(control: SessionKeys, sid: Uint8Array): SessionKeys {
  // The RFC asks for ECB on the AES key, which for one block is CBC with a zero IV.
  return { aes: encrypt(sid, control.aes), hmac: encrypt(sid, control.hmac) };
}

function encrypt(key: Uint8Array, blocks: Uint8Array): Buffer {
  return createCipheriv('aes-128-cbc', key, zeroIv).setAutoPadding(false).update(blocks);
}
