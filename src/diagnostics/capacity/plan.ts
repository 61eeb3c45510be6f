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
}

export type CapacityTestName = 'paced' | 'bursts';

/** `burstSize` packets back to back, once every `headwaySeconds`. */
export interface BurstPattern {
  readonly test: CapacityTestName;
  readonly burstSize: number;
  readonly headwaySeconds: number;
}

export interface CapacityPlan {
  readonly target: CapacityTarget;
  readonly windowSize: number;
  readonly runLength: number;
  /** The run length that this path must reach, given its share of the loss budget. */
  readonly requiredRunLength: number;
  readonly patterns: readonly BurstPattern[];
}

/** Keeps 2.0000000000000004 from being rounded up to 3. */
const ceiling = (value: number): number => Math.ceil(value * (1 - 1e-12));

/** The model of RFC 8337, section 5.2, and the tests of sections 8.1.1 and 8.5.1. */
export function planTests(target: CapacityTarget): CapacityPlan {
  const packetRate = target.rate / 8 / (target.mtu - target.headerOverhead);
  const windowSize = ceiling(packetRate * target.rttSeconds);
  const runLength = 3 * windowSize ** 2;
  const burstSize = ceiling(windowSize * target.derate);
  return {
    target,
    windowSize,
    runLength,
    requiredRunLength: ceiling(runLength / target.lossShare),
    patterns: [
      { test: 'paced', burstSize: 1, headwaySeconds: 1 / packetRate },
      { test: 'bursts', burstSize, headwaySeconds: (target.rttSeconds * burstSize) / windowSize },
    ],
  };
}

export const packetRateOf = ({ burstSize, headwaySeconds }: BurstPattern): number =>
  burstSize / headwaySeconds;
