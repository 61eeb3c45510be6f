// Reads the kernel's tables of links, routes and neighbours (linux/rtnetlink.h).
import ipaddr from 'ipaddr.js';
import { Endpoint } from './endpoint.js';
import { queryNetlink, int32, int32At, uint16At, type NetlinkMessage } from './netlink.js';

/** RTM_GETLINK, RTM_GETROUTE and RTM_GETNEIGH. */
const RequestType = { link: 18, route: 26, neighbour: 30 } as const;
/** AF_INET and AF_INET6. */
const Family = { ipv4: 2, ipv6: 10 } as const;

/** IFLA_ADDRESS, IFLA_IFNAME and IFLA_MASTER. */
const LinkAttribute = { address: 1, name: 3, master: 10 } as const;
/** RTA_DST, RTA_SRC, RTA_OIF, RTA_GATEWAY, RTA_PREFSRC and RTA_VIA. */
const RouteAttribute = { to: 1, from: 2, link: 4, gateway: 5, source: 7, via: 18 } as const;
/** NDA_DST, NDA_LLADDR and NDA_IFINDEX. */
const NeighbourAttribute = { address: 1, mac: 2, link: 8 } as const;

/** ARPHRD_ETHER. */
const ethernetHardware = 1;
/** IFF_RUNNING. */
const runningFlag = 0x40;
/** NUD_STALE. */
const staleState = 0x04;

export interface Link {
  index: number;
  name: string;
  /** Only an Ethernet link has a MAC address. */
  mac: Uint8Array | undefined;
  /** The link is administratively up and has a carrier. */
  isUp: boolean;
}

export interface Route {
  linkIndex: number;
  /** The address that packets leave with. */
  source: Endpoint;
  /** The gateway, or the destination itself if it is on the link. */
  nextHop: Endpoint;
}

export interface Neighbour {
  mac: Uint8Array;
  /** The kernel has not confirmed recently that the neighbour still has this MAC address. */
  isStale: boolean;
}

/** Finds a link by its name or its index. */
export function findLink(link: string | number): Link | undefined {
  const byName = typeof link === 'string';
  const attributes = new Map(byName ? [[LinkAttribute.name, Buffer.from(`${link}\0`)]] : []);
  try {
    const header = int32(0, byName ? 0 : link, 0, 0);
    return queryNetlink(RequestType.link, 'one', { header, attributes }).map(linkOf)[0];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENODEV') return undefined;
    throw error;
  }
}

/** The members of a master device, such as a bond. */
export function linksUnder({ index }: Link): Link[] {
  const attributes = new Map([[LinkAttribute.master, int32(index)]]);
  const header = int32(0, 0, 0, 0);
  return queryNetlink(RequestType.link, 'all', { header, attributes }).map(linkOf);
}

function linkOf({ header, attributes }: NetlinkMessage): Link {
  const isEthernet = uint16At(header, 2) === ethernetHardware;
  return {
    index: int32At(header, 4),
    name: String(attributes.get(LinkAttribute.name)).replace('\0', ''),
    mac: isEthernet ? macOf(attributes.get(LinkAttribute.address)) : undefined,
    isUp: (int32At(header, 8) & runningFlag) !== 0,
  };
}

/** The route that the kernel would take. Throws if there is none. */
export function routeTo(to: Endpoint, from?: Endpoint): Route {
  const bits = to.isIPv4 ? 32 : 128;
  const header = Buffer.concat([Buffer.of(familyOf(to), bits, from ? bits : 0)], 12);
  const attributes = new Map<number, Buffer>([[RouteAttribute.to, to.octets]]);
  if (from) attributes.set(RouteAttribute.from, from.octets);
  if (to.zone !== 0) attributes.set(RouteAttribute.link, int32(to.zone));

  const [response] = queryNetlink(RequestType.route, 'one', { header, attributes });
  const attribute = (type: number): Buffer | undefined => response?.attributes.get(type);
  const linkIndex = int32At(attribute(RouteAttribute.link) ?? int32(0));
  // RTA_VIA holds a gateway of the other family (RFC 8950), after two octets of family number.
  const router = attribute(RouteAttribute.gateway) ?? attribute(RouteAttribute.via)?.subarray(2);
  const source = from ?? endpointOf(attribute(RouteAttribute.source), linkIndex);
  if (!source) throw new Error('this host has no address to send from');
  return { linkIndex, source, nextHop: endpointOf(router, linkIndex) ?? to };
}

/** Undefined unless the kernel has resolved the neighbour's MAC address. */
export function findNeighbour(address: Endpoint, linkIndex: number): Neighbour | undefined {
  const header = Buffer.concat([Buffer.of(familyOf(address))], 12);
  const attributes = new Map([[NeighbourAttribute.link, int32(linkIndex)]]);
  const { octets } = address;
  const entry = queryNetlink(RequestType.neighbour, 'all', { header, attributes }).find((each) =>
    each.attributes.get(NeighbourAttribute.address)?.equals(octets),
  );
  const mac = macOf(entry?.attributes.get(NeighbourAttribute.mac));
  return entry && mac && { mac, isStale: (uint16At(entry.header, 8) & staleState) !== 0 };
}

const familyOf = ({ isIPv4 }: Endpoint): number => (isIPv4 ? Family.ipv4 : Family.ipv6);

/** Copies the address, since posting a view to another thread would clone the whole response. */
const macOf = (octets: Buffer | undefined): Uint8Array | undefined =>
  octets && Uint8Array.from(octets);

/** `Endpoint.parse` keeps the zone only for a link-local address. */
const endpointOf = (octets: Buffer | undefined, zone: number): Endpoint | undefined =>
  octets && Endpoint.parse(`${ipaddr.fromByteArray([...octets]).toString()}%${zone}`);
