import ipaddr from 'ipaddr.js';

/** An address field of a request. Without an address it is zero: "that of this connection". */
export function encodeAddress(address?: string): Buffer {
  const field = Buffer.alloc(16);
  if (address !== undefined) field.set(ipaddr.parse(withoutZone(address)).toByteArray());
  return field;
}

export function decodeAddress(field: Buffer, ipVersion: 4 | 6): string | undefined {
  const octets = [...field.subarray(0, ipVersion === 4 ? 4 : 16)];
  return octets.some((octet) => octet !== 0) ? ipaddr.fromByteArray(octets).toString() : undefined;
}

/** A zone means something on one host only, so it never travels. */
export function withoutZone(address: string): string {
  return address.replace(/%.*/s, '');
}
