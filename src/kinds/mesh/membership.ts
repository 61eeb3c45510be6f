import type { IpFamily } from '../../common/address.js';
import type { AgentMeshSettings, MeshMemberState } from '../../model/generated/types.js';
import type { RunnerContext } from '../../session/context.js';
import type { SessionControl } from '../../session/loop/session-registry.js';
import { ipFamilies, type MeshPeer } from './discovery.js';
import { isSameMeshRun } from './member-session.js';
import { MeshMember, type MemberOwner } from './member.js';
import { choosePeers, ownAddresses } from './selection.js';

/** Keeps a member for each peer that this agent has chosen from the list, or has seen vanish. */
export class Membership implements MemberOwner, SessionControl {
  isStopped = false;
  private listed = new Map<string, MeshPeer>();
  private readonly members = new Map<string, MeshMember>();
  /** Listed addresses that answered with this node's name. */
  private readonly ownListed = new Set<string>();

  constructor(
    readonly context: RunnerContext,
    public config: AgentMeshSettings,
  ) {}

  states(): MeshMemberState[] {
    return [...this.members.values()].map((member) => member.state());
  }

  setPeers(peers: readonly MeshPeer[]): void {
    this.listed = new Map(peers.map((peer) => [peer.address, peer]));
    for (const address of this.ownListed) {
      if (!this.listed.has(address)) this.ownListed.delete(address);
    }
    this.choose();
  }

  update(config: AgentMeshSettings): void {
    const before = this.config;
    this.config = config;
    if (!isSameMeshRun(before, config)) this.isStopped = false;
    for (const member of this.members.values()) {
      if (config['dns-name'] !== before['dns-name'] || (!config.enabled && !member.isListed)) {
        this.remove(member);
        continue;
      }
      member.session?.update(config);
      if (member.isListed && config['identity-port'] !== before['identity-port']) member.watch();
    }
  }

  start(): void {
    if (!this.config.enabled) throw new Error('enabled is false');
    this.isStopped = false;
    for (const { session } of this.members.values()) session?.start();
  }

  stop(): void {
    this.isStopped = true;
    for (const member of this.members.values()) {
      if (member.isListed) member.session?.stop();
      else this.remove(member);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.members.values()].map((member) => member.close()));
    this.members.clear();
  }

  sessionOpened(): void {
    for (const member of this.members.values()) {
      if (!member.isListed && this.hasSuccessor(member)) this.remove(member);
    }
  }

  /**
   * Whether the same node answers at a new address, so that its old address is not reported down.
   */
  hasSuccessor({ peer, session }: MeshMember): boolean {
    return [...this.members.values()].some(
      (other) =>
        other.isListed &&
        other.peer.family === peer.family &&
        other.session?.node === session?.node,
    );
  }

  foundSelf({ peer }: MeshMember): void {
    const fields = { mesh: this.config.name, address: peer.address };
    this.context.log.info(fields, "a peer has this node's name and is not probed");
    this.ownListed.add(peer.address);
    this.choose();
  }

  remove(member: MeshMember): void {
    this.members.delete(member.peer.address);
    void member.close();
  }

  private choose(): void {
    const chosen = new Set(ipFamilies.flatMap((family) => this.chooseIn(family)));
    for (const member of this.members.values()) {
      const { address, host } = member.peer;
      const peer = this.listed.get(address);
      if (chosen.has(address) && peer?.host === host) {
        if (!member.isListed) member.watch();
      } else if (peer || this.config['dns-name'] === undefined) this.remove(member);
      else if (member.isListed) void member.withdraw();
    }
    for (const address of chosen) {
      const peer = this.listed.get(address);
      if (!peer || this.members.has(address)) continue;
      const member = new MeshMember(this, peer);
      this.members.set(address, member);
      member.watch();
    }
  }

  /** DNS does not say which addresses share a node, so each family has a ring of its own. */
  private chooseIn(family: IpFamily): string[] {
    const listed = [...this.listed.values()]
      .filter((peer) => peer.family === family)
      .map(({ address }) => address);
    const local = ownAddresses(family);
    const own = new Set([...local, ...this.ownListed]);
    // An agent that is not ready yet is not listed, but its address gives its place in the ring.
    const place =
      [...own].find((address) => this.listed.get(address)?.family === family) ?? local[0];
    const others = listed.filter((address) => !own.has(address));
    return choosePeers(place ?? this.context.nodeName, others, this.config['max-peers']);
  }
}
