// What the kernel knows of links, routes and neighbours. The numbers are linux/rtnetlink.h's.
import ipaddr from 'ipaddr.js';
import { Endpoint } from '../endpoint.js';
import { ask, int32, int32At, uint16At, type Message } from './netlink.js';

const get = { link: 18, route: 26, neighbour: 30 } as const;
const family = { ipv4: 2, ipv6: 10 } as const;

const linkAttribute = { address: 1, name: 3, master: 10 } as const;
const routeAttribute = { to: 1, from: 2, link: 4, gateway: 5, source: 7, via: 18 } as const;
const neighbourAttribute = { address: 1, mac: 2, link: 8 } as const;

const ethernetHardware = 1;
const runningFlag = 0x40;
const staleState = 0x04;

export interface Link {
  index: number;
  name: string;
  /** Only an Ethernet link has one. */
  mac: Uint8Array | undefined;
  /** It is turned on and has a carrier. */
  isUp: boolean;
}

export interface Route {
  linkIndex: number;
  /** The address that packets leave with. */
  source: Endpoint;
  /** The router on the way, or else the destination. */
  nextHop: Endpoint;
}

export interface Neighbour {
  mac: Uint8Array;
  /** Nothing has shown of late that it still has this address. */
  isStale: boolean;
}

/** Finds a link by its name or its index. */
export function findLink(link: string | number): Link | undefined {
  const byName = typeof link === 'string';
  const attributes = new Map(byName ? [[linkAttribute.name, Buffer.from(`${link}\0`)]] : []);
  try {
    const header = int32(0, byName ? 0 : link, 0, 0);
    return ask(get.link, 'one', { header, attributes }).map(linkOf)[0];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENODEV') return undefined;
    throw error;
  }
}

/** The links that a master device has enslaved. */
export function linksUnder({ index }: Link): Link[] {
  const attributes = new Map([[linkAttribute.master, int32(index)]]);
  return ask(get.link, 'all', { header: int32(0, 0, 0, 0), attributes }).map(linkOf);
}

function linkOf({ header, attributes }: Message): Link {
  const isEthernet = uint16At(header, 2) === ethernetHardware;
  return {
    index: int32At(header, 4),
    name: String(attributes.get(linkAttribute.name)).replace('\0', ''),
    mac: isEthernet ? macOf(attributes.get(linkAttribute.address)) : undefined,
    isUp: (int32At(header, 8) & runningFlag) !== 0,
  };
}

/** The route that the kernel would take. Throws if there is none. */
export function routeTo(to: Endpoint, from?: Endpoint): Route {
  const bits = to.isIPv4 ? 32 : 128;
  const header = Buffer.concat([Buffer.of(familyOf(to), bits, from ? bits : 0)], 12);
  const asked = new Map<number, Buffer>([[routeAttribute.to, to.octets]]);
  if (from) asked.set(routeAttribute.from, from.octets);
  if (to.zone !== 0) asked.set(routeAttribute.link, int32(to.zone));

  const [answer] = ask(get.route, 'one', { header, attributes: asked });
  const attribute = (type: number): Buffer | undefined => answer?.attributes.get(type);
  const linkIndex = int32At(attribute(routeAttribute.link) ?? int32(0));
  // A router of the other family (RFC 8950) comes after its own family's number.
  const router = attribute(routeAttribute.gateway) ?? attribute(routeAttribute.via)?.subarray(2);
  const source = from ?? endpointOf(attribute(routeAttribute.source), linkIndex);
  if (!source) throw new Error('this host has no address to send from');
  return { linkIndex, source, nextHop: endpointOf(router, linkIndex) ?? to };
}

/** Nothing unless the neighbour has answered the kernel. */
export function findNeighbour(address: Endpoint, linkIndex: number): Neighbour | undefined {
  const header = Buffer.concat([Buffer.of(familyOf(address))], 12);
  const attributes = new Map([[neighbourAttribute.link, int32(linkIndex)]]);
  const { octets } = address;
  const entry = ask(get.neighbour, 'all', { header, attributes }).find((each) =>
    each.attributes.get(neighbourAttribute.address)?.equals(octets),
  );
  const mac = macOf(entry?.attributes.get(neighbourAttribute.mac));
  return entry && mac && { mac, isStale: (uint16At(entry.header, 8) & staleState) !== 0 };
}

const familyOf = ({ isIPv4 }: Endpoint): number => (isIPv4 ? family.ipv4 : family.ipv6);

/** A copy, or the whole answer would be cloned along with it. */
const macOf = (octets: Buffer | undefined): Uint8Array | undefined =>
  octets && Uint8Array.from(octets);

/** The zone counts only for a link-local address. */
const endpointOf = (octets: Buffer | undefined, zone: number): Endpoint | undefined =>
  octets && Endpoint.parse(`${ipaddr.fromByteArray([...octets]).toString()}%${zone}`);
