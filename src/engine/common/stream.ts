// How the main thread describes a sender and its packets.
import type { SessionKeys } from '../../wire/keys.js';
import {
  paddingForEqualSizes,
  stampLayout,
  twampLayout,
  type TwampVariant,
} from '../../wire/layout.js';
import type { Slot } from '../../wire/owamp/schedule.js';
import type { PacketTimestampFormat, UnixTime } from '../../wire/timestamp.js';
import type { WantedTlvs } from '../../wire/tlv-sender.js';
import type { MemberLink, MicroSession } from './member-link.js';
import type { PortRange } from './port-range.js';

type Seconds = number;
type Milliseconds = number;

export interface SenderOptions {
  family: 'ipv4' | 'ipv6';
  /** An IP literal of that family. Without an address, the kernel chooses one for each packet. */
  address?: string | undefined;
  /** Without a port, the kernel chooses one. */
  port?: number | undefined;
  /** In place of `port`: any port that is free in this range. */
  portRange?: PortRange | undefined;
  /** `udp` unless given. */
  protocol?: 'udp' | 'icmp' | undefined;
  /** Packets keep to this link. This needs an `address`, and a `port` that another sender holds. */
  member?: MemberLink | undefined;
}

export type Schedule =
  | { kind: 'periodic'; interval: Seconds }
  | { kind: 'poisson'; meanInterval: Seconds; maxInterval?: Seconds | undefined }
  /** `size` packets `spacing` apart (back to back unless given), beginning every `headway`. */
  | { kind: 'burst'; size: number; headway: Seconds; spacing?: Seconds | undefined }
  /** Periodic, but each packet first waits up to `timeout` for the previous packet's reply. */
  | { kind: 'send-on-receive'; interval: Seconds; timeout: Seconds }
  /**
   * OWAMP's schedule, which the receiver computes too. It has its own start, and a packet that is
   * not sent still uses up its number.
   */
  | { kind: 'slots'; slots: Slot[]; sid: Uint8Array; startTime: UnixTime; timeout: Seconds };

/** Also the format of TWAMP Light, in open mode, and of OWAMP. */
export interface TwampFormat extends TwampVariant {
  protocol: 'twamp';
  /** The test session's own keys, in the keyed modes. */
  keys?: SessionKeys | undefined;
  timestampFormat?: PacketTimestampFormat | undefined;
  /** The 16-bit value that is to lead the padding (RFC 6038 section 5.1.2). */
  serverOctets?: number | undefined;
}

/** Follow-Up Telemetry is asked for unless `followUp` is false. */
export interface StampFormat extends Omit<WantedTlvs, 'microSession'> {
  protocol: 'stamp';
  /** With a key the TLVs are signed, and the mode is authenticated unless `keyScope` is `tlvs`. */
  key?: Uint8Array | undefined;
  keyScope?: 'packet' | 'tlvs' | undefined;
  ssid?: number | undefined;
  timestampFormat?: PacketTimestampFormat | undefined;
}

export interface DnsFormat {
  protocol: 'dns';
  queryName: string;
  queryType: number;
}

export interface IcmpFormat {
  protocol: 'icmp';
}

export type ProbeFormat = TwampFormat | StampFormat | DnsFormat | IcmpFormat;

export interface Stream {
  /** An IP literal. ICMP needs no port. */
  peer: { address: string; port?: number | undefined };
  format: ProbeFormat;
  schedule: Schedule;
  /** Packets that fall due, whether sent or skipped. Without a count the stream has no end. */
  count?: number | undefined;
  /** Since 1970. If this time is absent or past, the stream begins at once. */
  startAt?: Milliseconds | undefined;
  /**
   * The first packet leaves at a random moment up to this long after the start, to keep streams out
   * of step (RFC 3432's dT). Unless given, it is the mean spacing but at most half a second.
   */
  spread?: Seconds | undefined;
  /**
   * Octets after `headerSize`; a DNS query has none. STAMP's TLVs lie in them, as far as they fit.
   * Unless given, both directions are equal in size, and STAMP has just its TLVs.
   */
  padding?: number | undefined;
  fill?: 'zero' | 'random' | undefined;
  /** Packets are never fragmented. The node:dgram driver cannot see to that. */
  forbidsFragments?: boolean | undefined;
  dscp?: number | undefined;
  /** The two bits of the ECN field. */
  ecn?: number | undefined;
  /** IPv6 packets must have Flow Label 0. OWAMP's always have, as its server cannot be told. */
  omitsFlowLabel?: boolean | undefined;
  /** TWAMP only: the reflector's numbers are not passed on unless they prove to be its own. */
  checksNumbering?: boolean | undefined;
  /** 0 unless given. */
  firstSequence?: number | undefined;
  /** For a sender on a member link. */
  microSession?: MicroSession | undefined;
}

export const isAuthenticated = ({ key, keyScope }: StampFormat): boolean =>
  key !== undefined && keyScope !== 'tlvs';

/** The octets of UDP payload that come before the padding. */
export function headerSize(format: TwampFormat | StampFormat): number {
  if (format.protocol === 'twamp') return twampLayout(format).senderSize;
  return stampLayout(isAuthenticated(format)).senderSize;
}

/** The padding that makes both directions equal in size, and lets Server octets come back. */
export const defaultPadding = (format: TwampFormat): number =>
  paddingForEqualSizes(twampLayout(format)) + (format.serverOctets ? 2 : 0);
