import { randomInt } from 'node:crypto';
import type { Packet } from '../../socket/index.js';
import type { Reply } from '../../stats/index.js';
import { stampLayout } from '../../wire/layout.js';
import { ssidOf } from '../../wire/test-packet.js';
import { SenderTlvs, TlvFindings } from '../../wire/tlv-sender.js';
import type { HostClock } from '../host-clock.js';
import { openKeyed } from '../keyed.js';
import { fault, type Fault } from '../probe-events.js';
import { LinkCheck } from './link-check.js';
import { pad } from './probe.js';
import { isAuthenticated, type StampFormat, type Stream } from './stream.js';
import { setForwardTos, TestProbe } from './test-probe.js';

const largestSsid = 0xffff;
let lastSsid = randomInt(largestSsid);
const nextSsid = (): number => (lastSsid = (lastSsid % largestSsid) + 1);

const found = new TlvFindings();

/** STAMP test packets (RFC 8762) with the SSID and TLVs of RFC 8972. */
export class StampProbe extends TestProbe {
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
    const keyed = openKeyed(format, layout);
    const { followUp = true, classOfService, directMeasurement, timestampInformation } = format;
    const microSession = stream.microSession !== undefined;
    const wanted = {
      followUp,
      classOfService,
      directMeasurement,
      timestampInformation,
      microSession,
    };
    const tlvs = new SenderTlvs(layout, wanted, stream.padding, keyed?.mac);
    const request = pad(Buffer.alloc(layout.senderSize + tlvs.size), tlvs.paddingAt, stream);
    tlvs.prepare(request);

    const { timestampFormat } = format;
    super({ layout, request, timestampFormat, keyed, schedule: stream.schedule }, clock);
    this.ssid = format.ssid ?? nextSsid();
    this.tlvs = tlvs;
    this.firstSequence = stream.firstSequence ?? 0;
    this.link = stream.microSession && new LinkCheck(stream.microSession);
  }

  protected override extend(sequence: number): void {
    this.request.writeUInt16BE(this.ssid, this.layout.ssid);
    this.tlvs.update(this.request, sequence - this.firstSequence + 1, this.link?.next());
  }

  override read(packet: Packet, latest: number, into: Reply): Fault | undefined {
    const problem = super.read(packet, latest, into);
    if (problem === fault.short || problem === fault.forged) return problem;
    found.reset();
    // A reflector that does not return the SSID knows no TLVs, and what follows is mere padding.
    if (ssidOf(this.layout, packet.bytes) === this.ssid) {
      this.tlvs.read(packet.bytes, packet.length, found, this.clock.taiOffset);
    }
    const verdict = this.link ? this.link.judge(found.microIds, problem) : problem;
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
