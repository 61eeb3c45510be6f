import { fixedPointOf, secondsBetween, timeAfter } from '../../../wire/owamp/fixed-point.js';
import { SlotType } from '../../../wire/owamp/schedule.js';
import type { NtpTimestamp } from '../../../wire/timestamp.js';
import type { PacketOutcomes } from './packet-outcomes.js';
import type { OwampSessionRequest, OwampDirection } from '../common/test-session.js';

/** The packets to send, however many, before they are divided into test sessions. */
export interface OneWayStream {
  /** How many packets go in each direction: zero, a count or Infinity. */
  packets: Record<OwampDirection, number>;
  /** The time between packets, or its mean in a Poisson stream. */
  intervalSeconds: number;
  isPoisson: boolean;
  timeoutSeconds: number;
  paddingLength: number;
  dscp: number;
}

const directions = ['to', 'from'] as const;
const minSessionSeconds = 2;
const maxSessionPackets = 100_000;

/**
 * Divides a stream into consecutive test sessions. Each session starts when the last packet of the
 * previous one is due, and an OWAMP schedule begins with a wait, so the packets are spaced as in
 * one long session.
 */
export class ChainPlan {
  /** How long before their start the sessions should be requested. */
  readonly leadSeconds: number;
  /** The length of a session. Twice Timeout lets two connections take turns. */
  readonly sessionSeconds: number;
  private readonly remaining: Record<OwampDirection, number>;
  private readonly starts: Record<OwampDirection, NtpTimestamp>;

  constructor(
    private readonly stream: OneWayStream,
    startTime: NtpTimestamp,
  ) {
    this.sessionSeconds = Math.min(
      Math.max(2 * stream.timeoutSeconds, minSessionSeconds),
      maxSessionPackets * stream.intervalSeconds,
    );
    this.leadSeconds = Math.max(this.sessionSeconds / 3, 1);
    this.remaining = { ...stream.packets };
    this.starts = { to: startTime, from: startTime };
  }

  /** When the next sessions start. Undefined once every packet has a session. */
  get nextStart(): NtpTimestamp | undefined {
    const starts = directions
      .filter((direction) => this.remaining[direction] > 0)
      .map((direction) => this.starts[direction]);
    return starts.sort((one, other) => secondsBetween(other, one))[0];
  }

  /**
   * The next request for each direction. Poisson schedules drift apart, so each direction gets the
   * number of packets that should make the two sessions end together.
   */
  requests(start: NtpTimestamp): Partial<Record<OwampDirection, OwampSessionRequest>> {
    const { intervalSeconds, timeoutSeconds, isPoisson, paddingLength, dscp } = this.stream;
    const slot = {
      type: isPoisson ? SlotType.exponential : SlotType.fixed,
      parameter: fixedPointOf(intervalSeconds),
    };
    const end = timeAfter(start, fixedPointOf(Math.max(this.sessionSeconds, intervalSeconds)));
    const requestOf = (direction: OwampDirection): OwampSessionRequest | undefined => {
      const startTime = this.starts[direction];
      const packets = Math.min(
        Math.round(secondsBetween(startTime, end) / intervalSeconds),
        this.remaining[direction],
      );
      if (packets <= 0) return undefined;
      return {
        slots: [slot],
        packets,
        startTime,
        timeout: fixedPointOf(timeoutSeconds),
        paddingLength,
        dscp,
      };
    };
    return { to: requestOf('to'), from: requestOf('from') };
  }

  /** Moves the plan past a session that has started or was skipped. */
  advance(outcomes: PacketOutcomes): void {
    this.remaining[outcomes.direction] -= outcomes.session.packets;
    this.starts[outcomes.direction] = outcomes.endTime;
  }
}
