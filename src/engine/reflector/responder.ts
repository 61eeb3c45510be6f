import {
  OutgoingPacket,
  readWallClock,
  unknownField,
  WallTime,
  type Packet,
  type Socket,
} from '../../socket/index.js';
import { stampLayout, twampLayout, type Layout } from '../../wire/layout.js';
import { findIds, fitsLink } from '../../wire/micro-session.js';
import { blankReflection, reflect, sequenceOf, writeSendTime } from '../../wire/test-packet.js';
import type { PacketTimestampFormat } from '../../wire/timestamp.js';
import { openSessionCiphers, type SessionCiphers } from '../common/session-ciphers.js';
import { isAuthenticated, type StampFormat, type TwampFormat } from '../common/stream.js';
import type { HostClock } from '../thread/host-clock.js';
import type { TaskContext } from '../thread/task.js';
import type { WarmUp } from '../thread/warm-up.js';
import type { DropReason, ReflectorCounters } from './counters.js';
import type { Flow } from './flow-table.js';
import type { FollowUps } from './follow-ups.js';
import { isLooped } from './loop-detection.js';
import { StampExtensions } from './stamp-extensions.js';

export type ReflectedFormat =
  TwampFormat | Pick<StampFormat, 'protocol' | 'key' | 'keyScope' | 'timestampFormat'>;

export interface ReplyRules {
  format: ReflectedFormat;
  /** Unless given, a reply has the DSCP that its request asks for or came with. */
  dscp?: number | undefined;
}

/** What a reflector must report if it cannot read the TTL (RFC 5357 section 4.2). */
const unknownTtl = 255;

const reflection = Object.assign(blankReflection(), { linkId: 0 });
const outgoing = new OutgoingPacket(Buffer.alloc(0));
const now = new WallTime();

/** The reflection path that every type of reflector shares. A request becomes its reply in place. */
export class Responder {
  readonly layout: Layout;
  readonly stamp: StampExtensions | undefined;
  private readonly clock: HostClock;
  private readonly warmUp: WarmUp;
  private readonly ciphers: SessionCiphers | undefined;
  private readonly timestampFormat: PacketTimestampFormat;
  private readonly dscp: number | undefined;
  private readonly countSent = (sequence: number): void => this.counters.countSent(sequence);

  constructor(
    { format, dscp }: ReplyRules,
    { clock, warmUp }: TaskContext,
    private readonly counters: ReflectorCounters,
    private readonly followUps?: FollowUps,
  ) {
    this.clock = clock;
    this.warmUp = warmUp;
    this.dscp = dscp;
    this.timestampFormat = format.timestampFormat ?? 'ntp';
    const isStamp = format.protocol === 'stamp';
    this.layout = isStamp ? stampLayout(isAuthenticated(format)) : twampLayout(format);
    this.ciphers = openSessionCiphers(format, this.layout);
    this.stamp = isStamp
      ? new StampExtensions(this.layout, clock, this.ciphers?.mac, dscp === undefined)
      : undefined;
  }

  /** Decrypts and checks a packet. Returns the reason to drop it, if it is not a valid request. */
  inspect(packet: Packet): DropReason | undefined {
    const { layout, clock, timestampFormat } = this;
    if (packet.isToGroup) return 'not-unicast';
    if (packet.length < layout.shortestRequest) return 'too-short';
    if (this.ciphers && !this.ciphers.request.open(packet.bytes)) return 'bad-hmac';
    // A keyed TWAMP reply has its HMAC at another offset than a request, so a looped reply has
    // failed above.
    if (this.ciphers && !this.stamp) return undefined;
    const seconds = (packet.time.seconds + clock.format[timestampFormat].epochOffsetSeconds) | 0;
    const errorEstimate = clock.errorEstimate[timestampFormat];
    return isLooped(layout, packet, errorEstimate, seconds) ? 'loop' : undefined;
  }

  /** The further check of a request that came on the member link with this ID. */
  checkLink({ bytes, length }: Packet, linkId: number): DropReason | undefined {
    const idsOffset = findIds(this.layout, bytes, length);
    return idsOffset !== undefined && fitsLink(bytes, idsOffset, linkId) ? undefined : 'wrong-link';
  }

  /** Answers a request that `inspect` has passed. Without a flow, the answer is stateless. */
  reply(socket: Socket, request: Packet, flow: Flow | undefined, linkId?: number): void {
    const { layout, clock, stamp } = this;
    // The last reply's stamp has not been read if its request came in the same batch.
    if (flow?.awaitsStamp) socket.readStamps?.();
    const sequence = flow ? flow.takeSequence() : sequenceOf(request.bytes);
    reflection.sequence = sequence;
    reflection.errorEstimate = clock.errorEstimate[this.timestampFormat];
    reflection.received = request.time;
    reflection.ttl = request.ttl === unknownField ? unknownTtl : request.ttl;
    reflection.tos = request.tos === unknownField ? 0 : request.tos;
    reflection.linkId = linkId ?? 0;

    stamp?.read(request);
    outgoing.bytes = request.bytes;
    outgoing.length = reflect(layout, request.bytes, request.length, reflection, clock.taiOffset);
    const asked = stamp?.answer(request, flow, linkId);

    outgoing.to = request.from;
    outgoing.from = socket.local.isUnspecified ? request.to : undefined;
    // Replies are not ECN-capable (RFC 7750 section 2.2.1).
    outgoing.tos = (this.dscp ?? asked?.replyDscp ?? reflection.tos >> 2) << 2;
    // A round trip of RFC 8912 has no Flow Label, and only its request can tell the reflector so.
    outgoing.omitsFlowLabel = request.flowLabel === 0;
    outgoing.tag = sequence;
    outgoing.wantsTransmitStamp = false;
    if (flow && asked?.wantsFollowUp) this.followUps?.expect(outgoing, request, flow, sequence);

    if (!outgoing.wantsTransmitStamp) this.warmUp.before(outgoing, request.arrivedAtNs);
    this.stampAndSeal(request.bytes);
    // A Timestamp that is already written would go stale in a queue.
    const mayWait = outgoing.clockFormat && !outgoing.wantsTransmitStamp;
    outgoing.onSentLater = mayWait ? this.countSent : undefined;
    if (socket.send(outgoing)) this.counters.countSent(sequence);
  }

  close(): void {
    this.ciphers?.close();
  }

  /** The driver takes the Timestamp at the last moment, unless the seal has to cover it. */
  private stampAndSeal(reply: Buffer): void {
    const protection = this.ciphers?.reply;
    if (protection?.coversTimestamp) {
      outgoing.clockFormat = undefined;
      writeSendTime(this.layout, reply, readWallClock(now), this.clock.taiOffset);
    } else {
      outgoing.clockFormat = this.clock.format[this.timestampFormat];
      outgoing.clockOffset = this.layout.timestamp;
    }
    protection?.seal(reply);
  }
}
