// The authentication and encryption of test packets.
import type { Layout, SecurityMode } from './layout.js';

/**
 * AES-128-CBC with a zero IV, in place on the first `length` octets. For a single block this equals
 * ECB.
 */
export interface Cipher {
  encrypt(bytes: Uint8Array, length: number): void;
  decrypt(bytes: Uint8Array, length: number): void;
}

/** The HMAC of the first `length` octets of `text`, cut to the 16 octets at `tag[offset]`. */
export interface Mac {
  sign(text: Uint8Array, length: number, tag: Uint8Array, offset: number): void;
  verify(text: Uint8Array, length: number, tag: Uint8Array, offset: number): boolean;
}

export const hmacSize = 16;

/**
 * Protects the packets of one direction with an HMAC of their first octets, which TWAMP also
 * encrypts.
 */
class Protection {
  /**
   * If true, the Timestamp must be written before `seal`, and cannot be left to the moment of
   * sending.
   */
  readonly coversTimestamp: boolean;

  constructor(
    private readonly covered: number,
    private readonly hmacOffset: number,
    private readonly mac: Mac,
    private readonly cipher?: Cipher,
  ) {
    this.coversTimestamp = covered > 16;
  }

  seal(packet: Uint8Array): void {
    this.mac.sign(packet, this.covered, packet, this.hmacOffset);
    this.cipher?.encrypt(packet, this.covered);
  }

  /** Decrypts in place, and tells whether the packet is authentic. */
  open(packet: Uint8Array): boolean {
    this.cipher?.decrypt(packet, this.covered);
    return this.mac.verify(packet, this.covered, packet, this.hmacOffset);
  }
}

export type Protections = Record<
  'request' | 'reply',
  Pick<Protection, 'coversTimestamp' | 'seal' | 'open'>
>;

/** RFC 4656 section 4.1.2 and RFC 5357 section 4.2.1, with HMAC-SHA1. */
export function twampProtections(
  mode: Exclude<SecurityMode, 'open'>,
  layout: Layout,
  cipher: Cipher,
  mac: Mac,
): Protections {
  const protect = (size: number): Protection => {
    const hmacOffset = size - hmacSize;
    return new Protection(mode === 'encrypted' ? hmacOffset : 16, hmacOffset, mac, cipher);
  };
  return { request: protect(layout.shortestRequest), reply: protect(layout.shortestReply) };
}

/** RFC 8762 section 4.4, with HMAC-SHA-256. */
export function stampProtections(mac: Mac): Protections {
  const protection = new Protection(96, 96, mac);
  return { request: protection, reply: protection };
}

const none = { coversTimestamp: false, seal: () => undefined, open: () => true };

/** For open STAMP packets of which only the TLVs are signed (RFC 8972 section 4.8). */
export const noProtections: Protections = { request: none, reply: none };
