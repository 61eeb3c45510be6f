import { randomInt } from 'node:crypto';
import type { Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { stampLayout } from '../../wire/layout.js';
import { ssidOf } from '../../wire/test-packet.js';
import { SenderTlvs, TlvFindings } from '../../wire/tlv-sender.js';
import { openSessionCiphers } from '../common/session-ciphers.js';
import { isAuthenticated, type StampFormat, type Stream } from '../common/stream.js';
import { ReplyFault } from '../events/probe-events.js';
import type { HostClock } from '../thread/host-clock.js';
import { LinkCheck } from './link-check.js';
import { fillPadding } from './probe-codec.js';
import { setForwardTos, TestPacketCodec } from './test-packet-codec.js';

const largestSsid = 0xffff;
let lastSsid = randomInt(largestSsid);
const nextSsid = (): number => (lastSsid = (lastSsid % largestSsid) + 1);

const found = new TlvFindings();

/** STAMP test packets (RFC 8762) with the SSID and TLVs of RFC 8972. */
export class StampCodec extends TestPacketCodec {
  private readonly ssid: number;
  private readonly tlvs: SenderTlvs;
  private readonly firstSequence: number;
  private readonly link: LinkCheck | undefined;

  /** `onReport` gets the findings of each reply in which the reflector describes itself. */
  constructor(
    stream: Stream,
    format: StampFormat,
    clock: HostClock,
    private readonly onReport: (found: TlvFindings) => void,
  ) {
    const layout = stampLayout(isAuthenticated(format));
    const ciphers = openSessionCiphers(format, layout);
    const { followUp = true, classOfService, directMeasurement, timestampInformation } = format;
    const microSession = stream.microSession !== undefined;
    const wanted = {
      followUp,
      classOfService,
      directMeasurement,
      timestampInformation,
      microSession,
    };
    const tlvs = new SenderTlvs(layout, wanted, stream.padding, ciphers?.mac);
    const request = fillPadding(
      Buffer.alloc(layout.senderSize + tlvs.size),
      tlvs.paddingOffset,
      stream,
    );
    tlvs.prepare(request);

    const { timestampFormat } = format;
    super({ layout, request, timestampFormat, ciphers, schedule: stream.schedule }, clock);
    this.ssid = format.ssid ?? nextSsid();
    this.tlvs = tlvs;
    this.firstSequence = stream.firstSequence ?? 0;
    this.link = stream.microSession && new LinkCheck(stream.microSession);
  }

  protected override extend(sequence: number): void {
    this.request.writeUInt16BE(this.ssid, this.layout.ssid);
    this.tlvs.update(this.request, sequence - this.firstSequence + 1, this.link?.next());
  }

  override read(packet: Packet, lastSequence: number, into: Reply): ReplyFault | undefined {
    const fault = super.read(packet, lastSequence, into);
    if (fault === ReplyFault.short || fault === ReplyFault.forged) return fault;
    found.reset();
    // A reflector that does not return the SSID knows no TLVs, and what follows is mere padding.
    if (ssidOf(this.layout, packet.bytes) === this.ssid) {
      this.tlvs.read(packet.bytes, packet.length, found, this.clock.taiOffset);
    }
    const verdict = this.link ? this.link.judge(found.microIds, fault) : fault;
    if (verdict !== undefined) return verdict;

    into.followsUp = found.followsUp;
    if (found.followUpSequence >= 0) {
      into.followUpSequence = found.followUpSequence;
      into.followUpSeconds = found.followUpTime.seconds;
      into.followUpNanos = found.followUpTime.nanoseconds;
    }
    if (found.tos >= 0) setForwardTos(into, found.tos);
    // With RP set, only the forward direction can be judged (RFC 8972 section 4.4).
    if (found.dscpRefused) into.dscp = NaN;
    if (found.sentPackets >= 0 || found.timestampInformation >= 0) this.onReport(found);
    return undefined;
  }
}
