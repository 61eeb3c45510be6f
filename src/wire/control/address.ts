import ipaddr from 'ipaddr.js';

/** Encodes an address field of a request. All zeros mean "the address of this connection". */
export function encodeAddress(address?: string): Buffer {
  const field = Buffer.alloc(16);
  if (address !== undefined) field.set(ipaddr.parse(withoutZone(address)).toByteArray());
  return field;
}

/** Returns undefined for a field of zeros. */
export function decodeAddress(field: Buffer, ipVersion: 4 | 6): string | undefined {
  const octets = [...field.subarray(0, ipVersion === 4 ? 4 : 16)];
  return octets.some((octet) => octet !== 0) ? ipaddr.fromByteArray(octets).toString() : undefined;
}

/** An IPv6 zone (`%eth0`) is meaningful on one host only, so it is never sent. */
export function withoutZone(address: string): string {
  return address.replace(/%.*/s, '');
}
