import type { Packet } from '../../socket/index.js';
import type { MemberLink } from '../common/member-link.js';
import { MemberPort, type MemberListener } from '../members/member-port.js';
import type { MemberSocket } from '../members/member-socket.js';
import type { TaskContext } from '../thread/task.js';
import { FlowTable } from './flow-table.js';
import { SessionReflectorTask, type SessionTaskOptions } from './session-task.js';

/** The Session-Reflectors of one set of micro sessions (RFC 9533 section 4.2.4). */
export class MicroReflectorTask extends SessionReflectorTask implements MemberListener {
  private readonly members: MemberPort;
  /** Each link's replies are numbered apart, and anew when its sender begins anew. */
  private readonly flows = Object.assign(new FlowTable(), { capacity: Infinity });

  constructor(context: TaskContext, options: SessionTaskOptions) {
    super(context, options);
    this.members = new MemberPort(context.driver, this.port.socket.local, this);
  }

  setMembers(links: readonly MemberLink[]): void {
    this.members.set(links);
  }

  override start(): void {
    this.isStarted = true;
  }

  override close(): void {
    this.members.close();
    super.close();
  }

  /** The UDP port gets a copy of each packet, which has been dealt with on its link. */
  override inspect(): undefined {}

  override serve(): void {}

  onMemberPacket(socket: MemberSocket, packet: Packet): void {
    // Any other packet is for the UDP port to count, or for another session on that port.
    if (!packet.from.equals(this.sender)) return;
    const { id } = socket.link;
    const fault = super.inspect(packet) ?? this.responder.checkLink(packet, id);
    if (fault) return this.counters.countRefusal(fault, packet.from);
    this.answer(socket, packet, this.flows.flowOf(packet, 0, this.responder.layout, id), id);
  }

  onDrops(count: number): void {
    this.counters.countDrops('queue-overflow', count);
  }

  onSendError(): void {
    this.counters.countDrops('send-failed', 1);
  }
}
