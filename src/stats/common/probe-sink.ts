export type TimestampSource = 'user' | 'kernel' | 'hardware';

/**
 * The reply to one probe. The caller may reuse the object. A number that the packet does not carry
 * is NaN. Timestamps are whole Unix seconds and nanoseconds, whatever the wire format.
 */
export interface Reply {
  /** The sender's sequence number, of at least 32 bits. A codec with fewer must widen it first. */
  sequence: number;
  /** When the reply arrived, on the monotonic clock. */
  atNs: number;
  /** The reflector's own sequence number. */
  reflectorSequence: number;
  /** When the reflector received the probe. */
  t2Seconds: number;
  t2Nanos: number;
  /** When the reflector sent the reply. */
  t3Seconds: number;
  t3Nanos: number;
  /** When the reply, or a one-way packet, reached its receiver. */
  t4Seconds: number;
  t4Nanos: number;
  t4Source: TimestampSource;
  /** Both ends' Error Estimates have the S bit. */
  synchronized: boolean;
  /** The sum of both ends' Error Estimates. */
  clockErrorNs: number;
  /** TTL, DSCP and ECN as the reflector saw them. */
  forwardTtl: number;
  forwardDscp: number;
  forwardEcn: number;
  /** TTL, DSCP and ECN of the packet that arrived at T4. */
  ttl: number;
  dscp: number;
  ecn: number;
  /** The reflector recognised the Follow-Up Telemetry TLV (RFC 8972 section 4.7). */
  followsUp: boolean;
  /** The reflector's number for an earlier reply and that reply's true T3; NaN while zeroed. */
  followUpSequence: number;
  followUpSeconds: number;
  followUpNanos: number;
  /** The RCODE of a DNS response. */
  responseCode: number;
}

/**
 * Takes the events of one stream of probes, in the order in which they happened. Every `atNs` is on
 * one monotonic clock, and the sink reads no clock of its own.
 */
export interface ProbeSink {
  /**
   * The first event: the schedule begins at `atNs`, which `seconds` and `nanos` give as wall time.
   */
  started(atNs: number, seconds: number, nanos: number): void;
  /**
   * A probe left with this T1. `atNs` was read before sending. Sequence numbers rise, and may skip
   * or wrap.
   */
  sent(sequence: number, atNs: number, seconds: number, nanos: number): void;
  /** A better T1, from the kernel or the NIC. Ignored if the probe's reply has been reported. */
  transmitted(sequence: number, seconds: number, nanos: number, source: TimestampSource): void;
  /**
   * Any well-formed reply. The sink tells first replies from duplicate, late and unsolicited
   * replies.
   */
  replied(reply: Readonly<Reply>): void;
  /**
   * Probes were due, but this host was too far behind to send them. `count` is 0 for a stall in the
   * midst of sending the probe that is reported next.
   */
  skipped(count: number, atNs: number): void;
  /**
   * The kernel refused to send a probe. Each `reason` is a clause that last-error can quote, and
   * this one ends with the error's code in parentheses.
   */
  unsent(atNs: number, reason: string): void;
  /** A probe was due, and whether it was sent or arrived will never be known. */
  unaccounted(atNs: number): void;
  /** An ICMP error came back. It explains silence and changes no count. */
  icmpError(atNs: number, reason: string): void;
  /** The socket's receive queue overflowed by this many packets, at some time before `atNs`. */
  hostDropped(count: number, atNs: number): void;
  /** A packet was too short, failed its HMAC or did not belong to the session. */
  invalid(atNs: number, reason: string): void;
  /** This host's wall clock was set. Comes before any reply whose T4 may be on the new clock. */
  clockStepped(atNs: number): void;
  /**
   * Says that every packet which reached the socket up to `watermarkNs` has been reported. Only
   * this call makes time pass. Call it after each batch of events, and again no later than the time
   * that it returns (Infinity for never).
   */
  advance(watermarkNs: number): number;
  /**
   * The last event. Probes not timed out at `watermarkNs` count neither as received nor as lost.
   */
  ended(watermarkNs: number): void;
  /** Probes that are neither answered nor timed out. */
  readonly inFlight: number;
  /** Whether the peer answers, as of the last `advance`. Undefined until known, and if one-way. */
  readonly isAnswering?: boolean | undefined;
  /** The sink passes each packet on to a listener, which would notice if events came late. */
  readonly reportsEachPacket?: boolean;
}

/** A `Reply` in which every field is still unknown. */
export function blankReply(): Reply {
  return {
    sequence: NaN,
    atNs: NaN,
    reflectorSequence: NaN,
    t2Seconds: NaN,
    t2Nanos: NaN,
    t3Seconds: NaN,
    t3Nanos: NaN,
    t4Seconds: NaN,
    t4Nanos: NaN,
    t4Source: 'user',
    synchronized: false,
    clockErrorNs: NaN,
    forwardTtl: NaN,
    forwardDscp: NaN,
    forwardEcn: NaN,
    ttl: NaN,
    dscp: NaN,
    ecn: NaN,
    followsUp: false,
    followUpSequence: NaN,
    followUpSeconds: NaN,
    followUpNanos: NaN,
    responseCode: NaN,
  };
}
