/** What an application needs of a path (RFC 8337, section 5.1), and how strictly to test it. */
export interface CapacityTarget {
  /** Payload bits a second. */
  readonly rate: number;
  readonly rttSeconds: number;
  readonly mtu: number;
  /** Octets of IP and TCP header in each packet. */
  readonly headerOverhead: number;
  /** Below 1, smaller bursts go out more often (section 8.5.1). */
  readonly derate: number;
  /** This path's share of the end-to-end loss budget (section 9). */
  readonly lossShare: number;
  /** The accepted chances of a wrong fail and of a wrong pass. */
  readonly alpha: number;
  readonly beta: number;
  /** How long the paced test and the burst test must each send before they may pass. */
  readonly minDurationSeconds: number;
}

export type CapacityTestName = 'paced' | 'bursts' | 'standing-queue';

/** `burstSize` packets, once every `headwaySeconds`. */
export interface BurstPattern {
  readonly test: CapacityTestName;
  readonly burstSize: number;
  readonly headwaySeconds: number;
  /** The time between the packets of a burst. Unless given, they go back to back. */
  readonly spacingSeconds?: number;
}

export interface CapacityPlan {
  readonly target: CapacityTarget;
  readonly windowSize: number;
  readonly runLength: number;
  /** The run length that this path must reach, given timeouts and its share of the loss budget. */
  readonly requiredRunLength: number;
  /** The tests that count marks. */
  readonly patterns: readonly BurstPattern[];
  /** Bursts too large for a bottleneck near the target rate, which show how its loss sets in. */
  readonly overload: BurstPattern;
}

/** Keeps 2.0000000000000004 from being rounded up to 3. */
const ceiling = (value: number): number => Math.ceil(value * (1 - 1e-12));

/** The least retransmission timeout of Linux's TCP, beyond the round trip. */
const minTimeoutSeconds = 0.2;

/** Lost packets are rate that the path did not deliver, so even a slow flow may lose only a few. */
const minRunLength = 100;

/** A window rounded up to whole packets may raise the burst test's rate by this factor at most. */
const maxBurstRateFactor = 1.05;

/** A token bucket that holds this much of the target rate lets TCP make up for a timeout. */
const overloadSeconds = 0.25;

/** An overload comes at four times the target's packet rate, or at this rate if that is more. */
const minOverloadPacketRate = 20_000;

/** With the model's cap on target-rate, these bound what an assessment may send. */
export const capacityCaps = { packetRate: 100_000, burstSize: 10_000 };

/** The model of RFC 8337, section 5.2, and the tests of sections 8.1.1, 8.5.1 and 8.2.3. */
export function planTests(target: CapacityTarget): CapacityPlan {
  const packetRate = target.rate / 8 / (target.mtu - target.headerOverhead);
  const windowSize = ceiling(packetRate * target.rttSeconds);
  const runLength = 3 * windowSize ** 2;
  // The sequential test draws its line at about 2.2 marks in a run length, so 3 leaves a margin.
  const withTimeouts = Math.ceil(3 / bearableLossRatio(packetRate, target.rttSeconds));
  const burstSize = ceiling(windowSize * target.derate);
  const headwaySeconds = Math.max(
    (target.rttSeconds * burstSize) / windowSize,
    burstSize / (maxBurstRateFactor * packetRate),
  );
  const overloadSize = Math.min(
    Math.max(ceiling(packetRate * overloadSeconds), 2 * burstSize),
    capacityCaps.burstSize,
  );
  return {
    target,
    windowSize,
    runLength,
    requiredRunLength: ceiling(Math.max(runLength, withTimeouts, minRunLength) / target.lossShare),
    patterns: [
      { test: 'paced', burstSize: 1, headwaySeconds: 1 / packetRate },
      { test: 'bursts', burstSize, headwaySeconds },
    ],
    overload: {
      test: 'standing-queue',
      burstSize: overloadSize,
      headwaySeconds: overloadSize / packetRate,
      spacingSeconds: 1 / Math.max(4 * packetRate, minOverloadPacketRate),
    },
  };
}

/**
 * The loss ratio at which TCP just reaches a packet rate, by the equation of RFC 3448, section 3.1.
 * RFC 8337's model leaves out timeouts, which cost a small window more than anything else does.
 */
function bearableLossRatio(packetRate: number, rttSeconds: number): number {
  const secondsPerPacket = (p: number): number =>
    rttSeconds * Math.sqrt((2 * p) / 3) +
    (rttSeconds + minTimeoutSeconds) * 3 * Math.sqrt((3 * p) / 8) * p * (1 + 32 * p ** 2);
  let ratio = 1;
  while (secondsPerPacket(ratio) > 1 / packetRate) ratio *= 0.99;
  return ratio;
}

export const packetRateOf = ({ burstSize, headwaySeconds }: BurstPattern): number =>
  burstSize / headwaySeconds;

/** The longest round trip that meets the target. The excess costs a fixed window under 5%. */
export const longestRttSeconds = ({ target }: CapacityPlan): number => 1.05 * target.rttSeconds;
