import { after, fixedPointOf, secondsBetween } from '../../wire/owamp/fixed-point.js';
import { SlotType } from '../../wire/owamp/schedule.js';
import type { Account } from './account.js';
import type { Way } from './client.js';
import type { Wish } from './test-session.js';

/** A stream of any length. Durations are in seconds. */
export interface OneWayStream {
  /** How many go each way: zero, some or Infinity. */
  packets: Record<Way, number>;
  /** The time between packets, or its mean. */
  interval: number;
  isPoisson: boolean;
  timeout: number;
  paddingLength: number;
  dscp: number;
}

const ways = ['to', 'from'] as const;
const shortestRound = 2;
const mostPackets = 100_000;

/**
 * Cuts a stream into rounds. Each test session starts when the last packet of the one before it
 * is due, and a schedule begins with a wait, so the packets are spaced as in one long session.
 */
export class RoundsPlan {
  /** How long before its start a round is to be requested. */
  readonly lead: number;
  /** Twice Timeout lets two connections take turns. */
  readonly length: number;
  private readonly remaining: Record<Way, number>;
  private readonly starts: Record<Way, bigint>;

  constructor(
    private readonly stream: OneWayStream,
    startTime: bigint,
  ) {
    this.length = Math.min(
      Math.max(2 * stream.timeout, shortestRound),
      mostPackets * stream.interval,
    );
    this.lead = Math.max(this.length / 3, 1);
    this.remaining = { ...stream.packets };
    this.starts = { to: startTime, from: startTime };
  }

  /** Undefined once every packet has its round. */
  get nextStart(): bigint | undefined {
    const starts = ways.filter((way) => this.remaining[way] > 0).map((way) => this.starts[way]);
    return starts.sort((one, other) => secondsBetween(other, one))[0];
  }

  /** Poisson streams drift apart, so each way gets as many packets as should end them together. */
  wishes(start: bigint): Partial<Record<Way, Wish>> {
    const { interval, isPoisson, timeout, paddingLength, dscp } = this.stream;
    const slot = {
      type: isPoisson ? SlotType.exponential : SlotType.fixed,
      parameter: fixedPointOf(interval),
    };
    const end = after(start, fixedPointOf(Math.max(this.length, interval)));
    const wishOf = (way: Way): Wish | undefined => {
      const startTime = this.starts[way];
      const packets = Math.min(
        Math.round(secondsBetween(startTime, end) / interval),
        this.remaining[way],
      );
      if (packets <= 0) return undefined;
      return {
        slots: [slot],
        packets,
        startTime,
        timeout: fixedPointOf(timeout),
        paddingLength,
        dscp,
      };
    };
    return { to: wishOf('to'), from: wishOf('from') };
  }

  granted({ way, session, endTime }: Account): void {
    this.remaining[way] -= session.packets;
    this.starts[way] = endTime;
  }
}
