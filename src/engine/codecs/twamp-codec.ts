import type { Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { twampLayout } from '../../wire/layout.js';
import { readReplyIds, writeIds, type MicroIds } from '../../wire/micro-session.js';
import type { MicroSession } from '../common/member-link.js';
import { openSessionCiphers } from '../common/session-ciphers.js';
import { defaultPadding, type Stream, type TwampFormat } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import type { HostClock } from '../thread/host-clock.js';
import { LinkCheck } from './link-check.js';
import { fillPadding } from './probe-codec.js';
import { TestPacketCodec, type TestPacketOptions } from './test-packet-codec.js';

const replyIds: MicroIds = { sender: 0, reflector: 0 };

/** Micro TWAMP-Test packets (RFC 9533 section 4.2). */
export class MicroTwampCodec extends TestPacketCodec {
  private readonly link: LinkCheck;

  constructor(options: TestPacketOptions, clock: HostClock, session: MicroSession) {
    super(options, clock);
    this.link = new LinkCheck(session);
  }

  protected override extend(): void {
    writeIds(this.request, this.layout.requestIds, this.link.next());
  }

  override read(packet: Packet, lastSequence: number, into: Reply): ReplyFault | undefined {
    const fault = super.read(packet, lastSequence, into);
    if (fault === ReplyFault.short || fault === ReplyFault.forged) return fault;
    readReplyIds(this.layout, packet.bytes, replyIds);
    return this.link.judge(replyIds, fault);
  }
}

/** Most requests are a header, which each send writes anew, and zeros, so they share one buffer. */
const plainRequest = Buffer.alloc(1500);

/** TWAMP-Test packets in any mode (RFC 5357 section 4.1.2). */
export function createTwampCodec(
  stream: Stream,
  format: TwampFormat,
  clock: HostClock,
): TestPacketCodec {
  const { timestampFormat, serverOctets } = format;
  const layout = twampLayout(format);
  const padding = stream.padding ?? defaultPadding(format);
  const length = layout.senderSize + padding;
  // OWAMP's micro sessions have ordinary packets.
  const micro = format.microSessions && stream.microSession;
  const ciphers = openSessionCiphers(format, layout);
  const isPlain = !ciphers && !micro && !serverOctets && stream.fill !== 'random';
  const request =
    isPlain && length <= plainRequest.length
      ? plainRequest
      : fillPadding(Buffer.alloc(length), layout.senderSize, stream);
  if (serverOctets && padding >= 2) request.writeUInt16BE(serverOctets, layout.senderSize);
  const options = { layout, request, length, timestampFormat, ciphers, schedule: stream.schedule };
  return micro ? new MicroTwampCodec(options, clock, micro) : new TestPacketCodec(options, clock);
}
