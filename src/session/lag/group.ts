// The member links of an aggregated group (LAG), read from the kernel and the configuration.
import { networkInterfaces } from 'node:os';
import { maxMemberLinks } from '../../control/index.js';
import type { MemberLink } from '../../engine/index.js';
import type { AgentLinkGroupSettings } from '../../model/generated/types.js';
import { findLink, linksUnder, routeTo, type Endpoint, type Link } from '../../socket/index.js';

export type LinkGroups = readonly AgentLinkGroupSettings[];
type ConfiguredMember = AgentLinkGroupSettings['member'][number];

export interface GroupMember {
  readonly name: string;
  /** Absent if the kernel has no such Ethernet link. */
  readonly link?: MemberLink;
  readonly peerId?: number | undefined;
  /** Why no packet can cross the link at present. */
  readonly problem?: string | undefined;
}

const largestId = 0xffff;

/**
 * The device's member links. Throws if the device does not exist, or is not an aggregated group.
 */
export function membersOf(device: string | number, configured: LinkGroups): GroupMember[] {
  const master = findLink(device);
  if (!master) throw new Error(`there is no interface named ${device}`);
  const listed = configured.find((group) => group.interface === master.name)?.member ?? [];
  const found: [ConfiguredMember, Link | undefined][] =
    listed.length > 0
      ? listed.map((wanted) => [wanted, findLink(wanted.name)])
      : linksUnder(master).map((link) => [{ name: link.name }, link]);
  const { mac, index: groupIndex } = master;
  if (found.length === 0 || !mac) {
    throw new Error(`${master.name} is not an aggregated group: it has no Ethernet links under it`);
  }
  if (found.length > maxMemberLinks) {
    throw new Error(`${master.name} has over ${maxMemberLinks} links: name some in link-group`);
  }

  const taken = new Set(listed.map(({ id }) => id));
  return found.map(([{ name, id, 'peer-id': peerId }, link]) => {
    if (!link?.mac) return { name, problem: `there is no Ethernet link named ${name}` };
    const { index, isUp } = link;
    return {
      name,
      link: { name, index, id: id ?? takeId(index, taken), groupIndex, mac },
      peerId,
      problem: isUp ? undefined : `the link ${name} is down`,
    };
  });
}

/**
 * A link's Micro-session ID: its interface index, or the next free ID if that is taken or too
 * large.
 */
function takeId(index: number, taken: Set<number | undefined>): number {
  let id = ((index - 1) % largestId) + 1;
  while (taken.has(id)) id = (id % largestId) + 1;
  taken.add(id);
  return id;
}

/** Links that are down are included, so that a reflector misses nothing when they come up. */
function linksOf(members: GroupMember[]): MemberLink[] {
  const links = members.flatMap(({ link }) => link ?? []);
  if (links.length === 0) throw new Error(members[0]?.problem);
  return links;
}

/** The links of the group that joins a server to a client. */
export const linksBetween = (local: Endpoint, peer: Endpoint, groups: LinkGroups): MemberLink[] =>
  linksOf(membersOf(routeTo(peer, local).linkIndex, groups));

/**
 * The links on which a reflector listens. It also answers for `lo`, where routers keep their
 * addresses.
 */
export function linksOn(device: string, groups: LinkGroups): MemberLink[] {
  const links = linksOf(membersOf(device, groups));
  const addresses = Object.entries(networkInterfaces())
    .flatMap(([name, all = []]) => (name === device || name === 'lo' ? all : []))
    .map(({ address }) => address)
    .filter((address) => address !== '::1' && !address.startsWith('127.'));
  return links.map((link) => ({ ...link, addresses }));
}
