import type { ProbeSink, TimestampSource } from '../../stats/index.js';
import type { SentPackets, SkipRange } from '../../wire/owamp/session-description.js';
import type { UnixTime } from '../../wire/timestamp.js';

/** When a packet left, and where that time was taken. */
export interface Departure extends UnixTime {
  source: TimestampSource;
}

export interface SendListener {
  /** This may be called again for the same packet, with a better time. */
  departed?(sequence: number, departure: Departure): void;
  /** Packets failed to leave, and that was learnt too late to say which packets. */
  dropped?(count: number): void;
  /** The log holds as many skip ranges as it may, so the stream should end. */
  filled?(): void;
}

const maxSkipRanges = 65_536;

/** Takes the events of an OWAMP sender, to which nothing replies, and keeps what it skipped. */
export class SendLog implements ProbeSink, SentPackets {
  nextSequence = 0;
  readonly skipRanges: SkipRange[] = [];
  /** Why the kernel last refused a packet. */
  refusal: string | undefined;
  readonly inFlight = 0;

  constructor(private readonly listener: SendListener) {}

  sent(sequence: number, _atNs: number, seconds: number, nanoseconds: number): void {
    this.nextSequence = sequence + 1;
    this.transmitted(sequence, seconds, nanoseconds, 'user');
  }

  transmitted(
    sequence: number,
    seconds: number,
    nanoseconds: number,
    source: TimestampSource,
  ): void {
    // A NIC's stamp serves only a round trip; the time in its event is the kernel's again.
    if (source !== 'hardware') this.listener.departed?.(sequence, { seconds, nanoseconds, source });
  }

  skipped(count: number): void {
    if (count === 0) return;
    const first = this.nextSequence;
    const last = (this.nextSequence += count) - 1;
    const newest = this.skipRanges.at(-1);
    if (newest?.last === first - 1) newest.last = last;
    else if (this.skipRanges.push({ first, last }) === maxSkipRanges) this.listener.filled?.();
  }

  unsent(_atNs: number, reason: string): void {
    this.refusal = reason;
    this.skipped(1);
  }

  hostDropped(count: number): void {
    this.listener.dropped?.(count);
  }

  advance(): number {
    return Infinity;
  }

  started(): void {}
  replied(): void {}
  unaccounted(): void {}
  icmpError(): void {}
  invalid(): void {}
  clockStepped(): void {}
  ended(): void {}
}
