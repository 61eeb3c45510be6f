import type { CapacityPlan } from './plan.js';

export type SprtDecision = 'pass' | 'fail';

/** The Sequential Probability Ratio Test of RFC 8337, section 7.2, in its symbols. */
export class Sprt {
  /** The share of marks that speaks neither for a pass nor for a fail. */
  readonly s: number;
  private readonly h1: number;
  private readonly h2: number;

  constructor(runLength: number, alpha: number, beta: number) {
    const p0 = 1 / runLength;
    // Four times p0 is no probability when the window is a single packet.
    const p1 = Math.min(4 * p0, (1 + p0) / 2);
    const k = Math.log((p1 * (1 - p0)) / (p0 * (1 - p1)));
    this.h1 = Math.log((1 - alpha) / beta) / k;
    this.h2 = Math.log((1 - beta) / alpha) / k;
    this.s = Math.log((1 - p0) / (1 - p1)) / k;
  }

  /** Any test's fail is the verdict, so the tests share alpha, the chance of a wrong fail. */
  static of({ requiredRunLength, target, patterns }: CapacityPlan): Sprt {
    return new Sprt(requiredRunLength, target.alpha / patterns.length, target.beta);
  }

  decide(packets: number, marks: number): SprtDecision | undefined {
    if (marks >= this.h2 + this.s * packets) return 'fail';
    return packets >= this.packetsToPass(marks) ? 'pass' : undefined;
  }

  /** How many packets a pass takes if no more than `marks` of them are marked. */
  packetsToPass(marks: number): number {
    return Math.ceil((this.h1 + marks) / this.s);
  }
}
