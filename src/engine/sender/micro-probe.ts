import type { Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { readReplyIds, writeIds, type MicroIds } from '../../wire/micro-session.js';
import type { HostClock } from '../host-clock.js';
import type { MicroSession } from '../members/member-link.js';
import { fault, type Fault } from '../probe-events.js';
import { LinkCheck } from './link-check.js';
import { TestProbe, type TestPackets } from './test-probe.js';

const found: MicroIds = { sender: 0, reflector: 0 };

/** Micro TWAMP-Test packets (RFC 9533 section 4.2). */
export class MicroProbe extends TestProbe {
  private readonly link: LinkCheck;

  constructor(packets: TestPackets, clock: HostClock, session: MicroSession) {
    super(packets, clock);
    this.link = new LinkCheck(session);
  }

  protected override extend(): void {
    writeIds(this.request, this.layout.requestIds, this.link.next());
  }

  override read(packet: Packet, latest: number, into: Reply): Fault | undefined {
    const problem = super.read(packet, latest, into);
    if (problem === fault.short || problem === fault.forged) return problem;
    readReplyIds(this.layout, packet.bytes, found);
    return this.link.judge(found, problem);
  }
}
