import type { MicroIds } from '../../wire/micro-session.js';
import type { MicroSession } from '../common/member-link.js';
import { ReplyFault } from '../events/probe-events.js';

/**
 * After this many requests with no reply, a learnt ID is forgotten: the far link may have a new ID.
 */
const maxUnanswered = 32;

/** A micro session's IDs, by which its sender knows that replies kept to its link. */
export class LinkCheck {
  private readonly ids: MicroIds;
  private unanswered = 0;

  constructor(private readonly session: MicroSession) {
    this.ids = { sender: session.id, reflector: session.peerId ?? 0 };
  }

  /** The IDs of the next request. */
  next(): MicroIds {
    if (++this.unanswered > maxUnanswered) this.ids.reflector = this.session.peerId ?? 0;
    return this.ids;
  }

  /** Judges a reply's IDs (RFC 9533 section 4.2.2), and learns from those of a faultless reply. */
  judge(found: MicroIds, otherFault: ReplyFault | undefined): ReplyFault | undefined {
    const { ids } = this;
    if (found.reflector === 0) return otherFault ?? ReplyFault.notMicro;
    const fitsReflector = ids.reflector === 0 || ids.reflector === found.reflector;
    if (found.sender !== ids.sender || !fitsReflector) return ReplyFault.wrongLink;
    if (otherFault !== undefined) return otherFault;
    ids.reflector = found.reflector;
    this.unanswered = 0;
    return undefined;
  }
}
