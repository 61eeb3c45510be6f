import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import ipaddr from 'ipaddr.js';

const ipv4MappedPrefix = 0xffff;

/**
 * An IP address and a port in plain integers, so that comparing and copying allocate nothing.
 * The address is four signed big-endian words, with IPv4 in its mapped form, ::ffff:a.b.c.d.
 */
export class Endpoint {
  word0 = 0;
  word1 = 0;
  word2 = 0;
  word3 = 0;
  /** The interface index of a link-local IPv6 address, else 0. */
  zone = 0;
  port = 0;

  /** Reads an IP literal: bare or bracketed, with or without a zone. */
  static parse(literal: string, port = 0): Endpoint {
    const [address = '', zone] = literal.replace(/^\[(.*)\]$/, '$1').split('%');
    if (isIP(address) === 0) throw new Error(`"${literal}" is not an IP address`);
    const parsed = ipaddr.parse(address);
    const ipv6 = parsed instanceof ipaddr.IPv4 ? parsed.toIPv4MappedAddress() : parsed;
    const octets = Buffer.from(ipv6.toByteArray());
    const endpoint = new Endpoint();
    endpoint.word0 = octets.readInt32BE(0);
    endpoint.word1 = octets.readInt32BE(4);
    endpoint.word2 = octets.readInt32BE(8);
    endpoint.word3 = octets.readInt32BE(12);
    endpoint.zone = zone !== undefined && ipv6.range() === 'linkLocal' ? zoneIndex(zone) : 0;
    endpoint.port = port;
    return endpoint;
  }

  get isIPv4(): boolean {
    return this.word2 === ipv4MappedPrefix && this.word0 === 0 && this.word1 === 0;
  }

  /** Whether the address is `0.0.0.0` or `::`. */
  get isUnspecified(): boolean {
    return this.word3 === 0 && (this.isIPv4 || (this.word0 | this.word1 | this.word2) === 0);
  }

  /** The address in 4 octets or 16. */
  get octets(): Buffer {
    const octets = Buffer.alloc(16);
    [this.word0, this.word1, this.word2, this.word3].forEach((word, index) =>
      octets.writeInt32BE(word, index * 4),
    );
    return octets.subarray(this.isIPv4 ? 12 : 0);
  }

  /** The address in canonical text, with its zone by name. */
  get address(): string {
    const text = ipaddr.fromByteArray([...this.octets]).toString();
    return this.zone === 0 ? text : `${text}%${zoneName(this.zone)}`;
  }

  /** An address without a zone matches the same address in any zone. */
  hasAddressOf(other: Endpoint): boolean {
    return (
      this.word3 === other.word3 &&
      this.word2 === other.word2 &&
      this.word1 === other.word1 &&
      this.word0 === other.word0 &&
      (this.zone === other.zone || this.zone === 0 || other.zone === 0)
    );
  }

  equals(other: Endpoint): boolean {
    return this.port === other.port && this.hasAddressOf(other);
  }

  copyFrom(other: Endpoint): this {
    this.word0 = other.word0;
    this.word1 = other.word1;
    this.word2 = other.word2;
    this.word3 = other.word3;
    this.zone = other.zone;
    this.port = other.port;
    return this;
  }

  toString(): string {
    return `${this.isIPv4 ? this.address : `[${this.address}]`}:${this.port}`;
  }
}

function zones(): { name: string; index: number }[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses.flatMap(({ scopeid }) => (scopeid ? [{ name, index: scopeid }] : [])),
  );
}

function zoneIndex(zone: string): number {
  if (/^\d+$/.test(zone)) return Number(zone);
  const found = zones().find(({ name }) => name === zone);
  if (!found) throw new Error(`no interface "${zone}" is up with a link-local IPv6 address`);
  return found.index;
}

function zoneName(zone: number): string {
  return zones().find(({ index }) => index === zone)?.name ?? String(zone);
}
