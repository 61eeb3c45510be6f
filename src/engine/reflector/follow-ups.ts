import { HardwareStamp, WallTime, type OutgoingPacket, type Packet } from '../../socket/index.js';
import { TimestampMethod } from '../../wire/tlv.js';
import type { Flow, FollowUp } from './flow-table.js';

/** The most replies whose transmit stamps may be under way at once. */
const rememberedReplies = 1024;
const maxLaterFollowUps = 64;

class SentReply {
  tag = 0;
  flow: Flow | undefined = undefined;
  sequence = 0;
  readonly requestTime = new WallTime();
  readonly requestHardware = new HardwareStamp();
}

const departure = new WallTime();

/** Brings the time at which a reply really left to its flow's next reply (RFC 8972 section 4.7). */
export class FollowUps {
  private readonly replies: SentReply[] = [];
  private lastTag = 0;

  /** Has `outgoing` ask for its transmit stamp. */
  expect(outgoing: OutgoingPacket, request: Packet, flow: Flow, sequence: number): void {
    const tag = (this.lastTag = (this.lastTag + 1) % 2 ** 30);
    const reply = (this.replies[tag % rememberedReplies] ??= new SentReply());
    reply.tag = outgoing.tag = tag;
    reply.flow = flow;
    reply.sequence = sequence;
    reply.requestTime.copyFrom(request.time);
    reply.requestHardware.copyFrom(request.hardware);
    outgoing.wantsTransmitStamp = flow.awaitsStamp = true;
  }

  onTransmitStamp(tag: number, time: WallTime): void {
    const reply = this.replies[tag % rememberedReplies];
    if (reply?.tag === tag) recordFollowUp(reply, time, TimestampMethod.software);
  }

  /** The NIC's clock gives only the dwell; it is added to the Receive Timestamp that was sent. */
  onHardwareTransmitStamp(tag: number, stamp: HardwareStamp): void {
    const reply = this.replies[tag % rememberedReplies];
    if (reply?.tag !== tag) return;
    const dwellNs = stamp.nanosecondsSince(reply.requestHardware);
    if (!(dwellNs >= 0)) return;
    departure.copyFrom(reply.requestTime);
    departure.add(dwellNs);
    recordFollowUp(reply, departure, TimestampMethod.hardware);
  }
}

function recordFollowUp({ flow, sequence }: SentReply, time: WallTime, method: number): void {
  // The number of a reply from before a restart has not been given out since the restart.
  if (!flow || ((flow.sent - 1 - sequence) | 0) < 0) return;
  const followUp = followUpFor(flow, sequence);
  followUp.sequence = sequence;
  followUp.time.seconds = time.seconds;
  followUp.time.nanoseconds = time.nanoseconds;
  followUp.method = method;
}

const blankFollowUp = (): FollowUp => ({ sequence: 0, time: new WallTime(), method: 0 });

/**
 * A follow-up is about the last reply whenever that has left. Behind an egress queue it has not, and
 * several earlier replies may leave between two requests, so their follow-ups take turns.
 */
function followUpFor(flow: Flow, sequence: number): FollowUp {
  const isOfLastReply = sequence === (flow.sent - 1) >>> 0;
  if (isOfLastReply) {
    flow.awaitsStamp = false;
    flow.laterFollowUps = undefined;
  }
  const newest = flow.laterFollowUps?.at(-1) ?? flow.followUp;
  if (newest?.sequence === sequence) return newest;
  if (isOfLastReply || !flow.isFollowUpUntold) {
    flow.isFollowUpUntold = true;
    return (flow.followUp ??= blankFollowUp());
  }
  const later = (flow.laterFollowUps ??= []);
  const followUp = blankFollowUp();
  if (later.push(followUp) > maxLaterFollowUps) later.shift();
  return followUp;
}
