import type { Family } from '../address.js';
import type { Context } from '../context.js';
import type { AgentMeshSettings, MeshMemberState } from '../generated/types.js';
import { sameStream } from '../light/sender.js';
import type { SessionSwitch } from '../sessions.js';
import { families, type Peer } from './discovery.js';
import { sessionOf } from './link.js';
import { Member, type MemberHost } from './member.js';
import { ownAddresses } from './own-addresses.js';
import { choosePeers } from './selection.js';

/** Keeps a member for each peer that this agent has chosen from the list, or has seen vanish. */
export class Roster implements MemberHost, SessionSwitch {
  isStopped = false;
  private listed = new Map<string, Peer>();
  private readonly members = new Map<string, Member>();
  /** Listed addresses that answered with this node's name. */
  private readonly selves = new Set<string>();

  constructor(
    readonly context: Context,
    public config: AgentMeshSettings,
  ) {}

  states(): MeshMemberState[] {
    return [...this.members.values()].map((member) => member.state());
  }

  follow(peers: readonly Peer[]): void {
    this.listed = new Map(peers.map((peer) => [peer.address, peer]));
    for (const address of this.selves) if (!this.listed.has(address)) this.selves.delete(address);
    this.choose();
  }

  update(config: AgentMeshSettings): void {
    const before = this.config;
    this.config = config;
    if (!sameStream(sessionOf(before, ''), sessionOf(config, ''))) this.isStopped = false;
    for (const member of this.members.values()) {
      if (config['dns-name'] !== before['dns-name'] || (!config.enabled && !member.isListed)) {
        this.dismiss(member);
        continue;
      }
      member.link?.update(config);
      if (member.isListed && config['identity-port'] !== before['identity-port']) member.watch();
    }
  }

  start(): void {
    if (!this.config.enabled) throw new Error('enabled is false');
    this.isStopped = false;
    for (const { link } of this.members.values()) link?.start();
  }

  stop(): void {
    this.isStopped = true;
    for (const member of this.members.values()) {
      if (member.isListed) member.link?.stop();
      else this.dismiss(member);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.members.values()].map((member) => member.close()));
    this.members.clear();
  }

  linked(): void {
    for (const member of this.members.values()) {
      if (!member.isListed && this.hasSuccessor(member)) this.dismiss(member);
    }
  }

  /** A node that answers at a new address is not missed at its old one. */
  hasSuccessor({ peer, link }: Member): boolean {
    return [...this.members.values()].some(
      (other) =>
        other.isListed && other.peer.family === peer.family && other.link?.node === link?.node,
    );
  }

  foundSelf({ peer }: Member): void {
    const fields = { mesh: this.config.name, address: peer.address };
    this.context.log.info(fields, "a peer has this node's name and is not probed");
    this.selves.add(peer.address);
    this.choose();
  }

  dismiss(member: Member): void {
    this.members.delete(member.peer.address);
    void member.close();
  }

  private choose(): void {
    const chosen = new Set(families.flatMap((family) => this.chooseIn(family)));
    for (const member of this.members.values()) {
      const { address, host } = member.peer;
      const peer = this.listed.get(address);
      if (chosen.has(address) && peer?.host === host) {
        if (!member.isListed) member.watch();
      } else if (peer || this.config['dns-name'] === undefined) this.dismiss(member);
      else if (member.isListed) void member.withdraw();
    }
    for (const address of chosen) {
      const peer = this.listed.get(address);
      if (!peer || this.members.has(address)) continue;
      const member = new Member(this, peer);
      this.members.set(address, member);
      member.watch();
    }
  }

  /** DNS does not say which addresses share a node, so each family has a ring of its own. */
  private chooseIn(family: Family): string[] {
    const listed = [...this.listed.values()]
      .filter((peer) => peer.family === family)
      .map(({ address }) => address);
    const local = ownAddresses(family);
    const own = new Set([...local, ...this.selves]);
    // An agent that is not ready yet is not listed, but already knows where it will stand.
    const place =
      [...own].find((address) => this.listed.get(address)?.family === family) ?? local[0];
    const others = listed.filter((address) => !own.has(address));
    return choosePeers(place ?? this.context.nodeName, others, this.config['max-peers']);
  }
}
