import { unknownField, type Packet } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';
import { findIds } from '../../wire/micro-session.js';
import type { Mac } from '../../wire/protection.js';
import { ssidOf } from '../../wire/test-packet.js';
import {
  answerTlvs,
  refuseTlvs,
  tlvsAreAuthentic,
  type TlvAnswers,
} from '../../wire/tlv-reflector.js';
import {
  endOf,
  flagsAt,
  SyncSource,
  TimestampMethod,
  TlvFlag,
  tlvHeaderSize,
} from '../../wire/tlv.js';
import type { HostClock } from '../thread/host-clock.js';
import type { Flow } from './flow-table.js';

const answers: TlvAnswers = {
  tos: 0,
  permitsDscp: false,
  syncSource: SyncSource.freeRunning,
  receiveMethod: TimestampMethod.software,
  sendMethod: TimestampMethod.software,
  receivedPackets: 0,
  sentPackets: 0,
  followUp: undefined,
  linkId: undefined,
  replyDscp: undefined,
  wantsFollowUp: false,
};

/** A STAMP reflector's part in RFC 8972: the SSID and the TLVs. */
export class StampExtensions {
  private tlvs: 'none' | 'trusted' | 'forged' = 'none';

  constructor(
    private readonly layout: Layout,
    private readonly clock: HostClock,
    private readonly mac: Mac | undefined,
    private readonly permitsDscp: boolean,
  ) {}

  ssidOf(request: Packet): number {
    return this.isStamp(request) ? ssidOf(this.layout, request.bytes) : 0;
  }

  /** Whether a request has the Micro-session ID TLV (RFC 9534). */
  isMicro(request: Packet): boolean {
    return (
      this.isStamp(request) && findIds(this.layout, request.bytes, request.length) !== undefined
    );
  }

  /** Looks at a request before it is turned into its reply. */
  read(request: Packet): void {
    const { layout, mac } = this;
    if (!this.hasTlvs(request)) {
      this.tlvs = 'none';
    } else {
      const isTrusted = !mac || tlvsAreAuthentic(layout, request.bytes, request.length, mac);
      this.tlvs = isTrusted ? 'trusted' : 'forged';
    }
  }

  /** Fills in the TLVs of the packet last read, which is now a reply, and tells what they ask. */
  answer(
    packet: Packet,
    flow: Flow | undefined,
    linkId?: number,
  ): Readonly<TlvAnswers> | undefined {
    const { layout, clock } = this;
    if (this.tlvs === 'forged') refuseTlvs(layout, packet.bytes, packet.length);
    if (this.tlvs !== 'trusted') return undefined;

    answers.tos = packet.tos;
    answers.permitsDscp = this.permitsDscp && packet.tos !== unknownField;
    // The kernel does not say what disciplines it, and NTP is the likeliest.
    answers.syncSource = clock.synchronized ? SyncSource.ntp : SyncSource.freeRunning;
    answers.receivedPackets = flow?.received;
    answers.sentPackets = flow?.sent ?? 0;
    answers.followUp = flow?.takeFollowUp();
    answers.linkId = linkId;
    answerTlvs(layout, packet.bytes, packet.length, answers, clock.taiOffset, this.mac);
    return answers;
  }

  /** Zeros are not a TLV, but a TWAMP Light sender's padding. */
  private hasTlvs(request: Packet): boolean {
    const { senderSize } = this.layout;
    const hasRoom = request.length >= senderSize + tlvHeaderSize;
    return hasRoom && request.view.getInt32(senderSize) !== 0 && this.isStamp(request);
  }

  /**
   * A TWAMP Light sender has padding where STAMP has its SSID, MBZ and TLVs (RFC 8762 section 4.6).
   * Random padding must neither split its session nor be answered as TLVs. Such padding shows in
   * the MBZ field, but that field must be ignored where well-formed TLVs follow.
   */
  private isStamp({ view, bytes, length }: Packet): boolean {
    const { ssid, senderSize, shortestRequest } = this.layout;
    // The authenticated layout accepts no shorter request, so the sender cannot be TWAMP Light.
    if (shortestRequest === senderSize) return true;
    if (length < senderSize) return false;
    // Later extensions may take some of the field, so one word of zeros is enough.
    for (let offset = ssid + 2; offset < senderSize; offset += 4) {
      if (view.getInt32(offset) === 0) return true;
    }
    return isFullOfTlvs(bytes, senderSize, length);
  }
}

/** Whether TLVs, flagged as a sender must flag them, reach exactly from `first` to the end. */
function isFullOfTlvs(packet: Buffer, first: number, length: number): boolean {
  let offset = first;
  while (offset + tlvHeaderSize <= length && flagsAt(packet, offset) === TlvFlag.unrecognized) {
    offset = endOf(packet, offset);
  }
  return offset > first && offset === length;
}
