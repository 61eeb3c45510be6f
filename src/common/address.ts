import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

export type IpFamily = 'ipv4' | 'ipv6';

/** A host as sockets want it: no brackets, and an IPv4-mapped address as plain IPv4. */
export function bareHost(host: string): string {
  const bare = host.replace(/^\[(.*)\]$/, '$1');
  if (!ipaddr.IPv6.isValid(bare)) return bare;
  const address = ipaddr.IPv6.parse(bare);
  return address.isIPv4MappedAddress() ? address.toIPv4Address().toString() : bare;
}

/** The family of an address, which may be bracketed, zoned or mapped; a host name has none. */
export function familyOf(host: string): IpFamily | undefined {
  const version = isIP(bareHost(host).replace(/%.*/s, ''));
  return version === 0 ? undefined : `ipv${version as 4 | 6}`;
}

/** `192.0.2.1:862` or `[2001:db8::1]:862`. */
export const joinHostPort = (host: string, port: number): string =>
  host.includes(':') && !host.startsWith('[') ? `[${host}]:${port}` : `${host}:${port}`;

/** The family of an address that is known to be a literal, such as a resolver's answer. */
export const familyOfAddress = (address: string): IpFamily =>
  address.includes(':') ? 'ipv6' : 'ipv4';
