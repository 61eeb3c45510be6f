import type { Layout, SecurityMode } from './layout.js';

/** AES-128-CBC with a zero IV, in place on the first `length` octets. One block of it is ECB. */
export interface Cipher {
  encrypt(bytes: Uint8Array, length: number): void;
  decrypt(bytes: Uint8Array, length: number): void;
}

/** An HMAC, cut to 16 octets. */
export interface Mac {
  sign(bytes: Uint8Array, start: number, end: number, out: Uint8Array, outOffset: number): void;
}

export const hmacSize = 16;
const expected = new Uint8Array(hmacSize);

/** Checks the HMAC at `hmacAt`, in a time that does not depend on where it differs. */
export function verify(
  mac: Mac,
  bytes: Uint8Array,
  start: number,
  end: number,
  hmacAt: number,
): boolean {
  mac.sign(bytes, start, end, expected, 0);
  let difference = 0;
  for (let at = 0; at < hmacSize; at++)
    difference |= (expected[at] ?? 0) ^ (bytes[hmacAt + at] ?? 0);
  return difference === 0;
}

/** Guards the packets of one direction: an HMAC of their first octets, which TWAMP also encrypts. */
export class Protection {
  /** If so, the Timestamp must be written before sealing, not at the last moment. */
  readonly coversTimestamp: boolean;

  constructor(
    private readonly covered: number,
    private readonly hmacAt: number,
    private readonly mac: Mac,
    private readonly cipher?: Cipher,
  ) {
    this.coversTimestamp = covered > 16;
  }

  seal(packet: Uint8Array): void {
    this.mac.sign(packet, 0, this.covered, packet, this.hmacAt);
    this.cipher?.encrypt(packet, this.covered);
  }

  /** Decrypts in place, and tells whether the packet is authentic. */
  open(packet: Uint8Array): boolean {
    this.cipher?.decrypt(packet, this.covered);
    return verify(this.mac, packet, 0, this.covered, this.hmacAt);
  }
}

export interface Protections {
  request: Protection;
  reply: Protection;
}

/** RFC 4656 section 4.1.2 and RFC 5357 section 4.2.1, with HMAC-SHA1. */
export function twampProtections(
  mode: Exclude<SecurityMode, 'open'>,
  layout: Layout,
  cipher: Cipher,
  mac: Mac,
): Protections {
  const protect = (size: number): Protection => {
    const hmacAt = size - hmacSize;
    return new Protection(mode === 'encrypted' ? hmacAt : 16, hmacAt, mac, cipher);
  };
  return { request: protect(layout.shortestRequest), reply: protect(layout.shortestReply) };
}

/** RFC 8762 section 4.4, with HMAC-SHA-256. */
export function stampProtections(mac: Mac): Protections {
  const protection = new Protection(96, 96, mac);
  return { request: protection, reply: protection };
}
