import { isIPv6, SocketAddress } from 'node:net';
import ipaddr from 'ipaddr.js';
import type { StringFormat } from './schema.js';

/**
 * The canonical forms that RFC 6991 gives in prose. Each takes text that matches the type's
 * patterns, which let a few impossible values through.
 */
export const canonicalForms: Record<StringFormat, (text: string) => string | undefined> = {
  'ipv4-address': (text) => text,
  'ipv6-address': ipv6Address,
  'ipv4-prefix': (text) => prefix(text, ipaddr.IPv4.networkAddressFromCIDR(text).toString()),
  'ipv6-prefix': ipv6Prefix,
  'domain-name': (text) => text.toLowerCase(),
  'date-and-time': (text) => (isRealTime(text) ? text : undefined),
  host,
};

/** Only an IPv6 address has another spelling. What is no host at all is left to later checks. */
function host(text: string): string {
  const [, bracketed] = /^\[(.*)\]$/.exec(text) ?? [];
  const address = ipv6Address(bracketed ?? text);
  if (address === undefined) return text;
  return bracketed === undefined ? address : `[${address}]`;
}

function ipv6Address(text: string): string | undefined {
  const [address = '', ...zone] = text.split('%');
  if (!isIPv6(address)) return undefined;
  const shortest = new SocketAddress({ address, family: 'ipv6' }).address;
  return [shortest, ...zone].join('%');
}

function ipv6Prefix(text: string): string | undefined {
  const [address = '', length] = text.split('/');
  if (!isIPv6(address)) return undefined;
  // The URL parser spells a dotted tail in hexadecimal; ipaddr.js would read ::1.2.3.4 as mapped.
  const hexadecimal = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const network = ipaddr.IPv6.networkAddressFromCIDR(`${hexadecimal}/${Number(length)}`);
  return prefix(text, ipv6Address(network.toString()));
}

function prefix(text: string, network: string | undefined): string | undefined {
  return network && `${network}/${Number(text.split('/')[1])}`;
}

function isRealTime(text: string): boolean {
  const day = text.slice(0, 10);
  // Date reads 30 February as 2 March.
  return !Number.isNaN(Date.parse(text)) && new Date(day).toISOString().startsWith(day);
}
