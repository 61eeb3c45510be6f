import type { MicroIds } from '../../wire/micro-session.js';
import type { MicroSession } from '../members/member-link.js';
import { fault, type Fault } from '../probe-events.js';

/** After so many requests with no reply, a learnt ID may be the reason: the far link may be new. */
const patience = 32;

/** A micro session's IDs, by which its sender knows that replies kept to its link. */
export class LinkCheck {
  private readonly ids: MicroIds;
  private unanswered = 0;

  constructor(private readonly session: MicroSession) {
    this.ids = { sender: session.id, reflector: session.peerId ?? 0 };
  }

  /** The IDs of the next request. */
  next(): MicroIds {
    if (++this.unanswered > patience) this.ids.reflector = this.session.peerId ?? 0;
    return this.ids;
  }

  /** Judges a reply's IDs (RFC 9533 section 4.2.2), and learns from them if it has no other fault. */
  judge(found: MicroIds, otherFault: Fault | undefined): Fault | undefined {
    const { ids } = this;
    if (found.reflector === 0) return otherFault ?? fault.notMicro;
    const fitsReflector = ids.reflector === 0 || ids.reflector === found.reflector;
    if (found.sender !== ids.sender || !fitsReflector) return fault.wrongLink;
    if (otherFault !== undefined) return otherFault;
    ids.reflector = found.reflector;
    this.unanswered = 0;
    return undefined;
  }
}
