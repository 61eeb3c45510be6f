import { packetRateOf, type CapacityPlan, type CapacityTestName } from './plan.js';
import { type SprtDecision, Sprt } from './sprt.js';
import { type TrialEvidence, hostFaultIn, marksIn } from './trial.js';

export interface CapacityVerdict {
  readonly outcome: SprtDecision | 'inconclusive';
  /** A sentence that a person can act on. */
  readonly explanation: string;
}

/** A test, and its repetition with the smallest packets if the loss looked like a rate limit. */
export interface CapacityTestResult extends TrialEvidence {
  readonly withSmallPackets?: TrialEvidence;
}

export const testTitles: Record<CapacityTestName, string> = {
  paced: 'paced test',
  bursts: 'burst test',
};

const threeDigits = (value: number): number => Number(value.toPrecision(3));

function describeRate(bitsPerSecond: number): string {
  const prefixes = ['', 'k', 'M', 'G'];
  const power = Math.max(
    0,
    Math.min(Math.floor(Math.log10(bitsPerSecond) / 3), prefixes.length - 1),
  );
  return `${threeDigits(bitsPerSecond / 1000 ** power)} ${prefixes[power]}b/s`;
}

export const describeTarget = ({ target }: CapacityPlan): string =>
  `${describeRate(target.rate)} over a ${threeDigits(target.rttSeconds * 1000)} ms round trip`;

/**
 * Whether loss set in only after a start too clean to be chance, as when a token bucket runs dry.
 * That may be the path's policer or the reflector's limit; small packets tell the two apart.
 */
export function looksRateLimited({ decision, packets, lost, cleanStart }: TrialEvidence): boolean {
  return decision === 'fail' && (1 - lost / (packets - cleanStart)) ** cleanStart < 1e-4;
}

export function judgeTest(plan: CapacityPlan, result: CapacityTestResult): CapacityVerdict {
  const title = testTitles[result.pattern.test];
  const inconclusive = (explanation: string): CapacityVerdict => ({
    outcome: 'inconclusive',
    explanation,
  });
  if (result.withSmallPackets?.decision === 'fail') {
    return inconclusive(
      `Small packets were lost as soon as full ones at ${Math.round(packetRateOf(result.pattern))} packets a second, ` +
        `so a limit on packets interfered, most likely the reflector's own: raise it, or test over full TWAMP.`,
    );
  }
  if (result.decision === 'fail') {
    return { outcome: 'fail', explanation: explainFailure(plan, result) };
  }
  const hostFault = hostFaultIn(result);
  if (hostFault) {
    return inconclusive(
      `The ${title} proves nothing, since ${hostFault}: test from a faster or less busy host, or at a lower rate.`,
    );
  }
  if (!result.decision) {
    return inconclusive(
      `The ${title} ended undecided after ${result.packets} packets and ${marksIn(result)} marks: a pass would take at least ${Math.ceil(Sprt.of(plan).packetsToPass(marksIn(result)) / packetRateOf(result.pattern))} s, so raise max-duration.`,
    );
  }
  return {
    outcome: 'pass',
    explanation: `This path can carry one TCP flow at ${describeTarget(plan)}.`,
  };
}

function explainFailure(plan: CapacityPlan, evidence: TrialEvidence): string {
  const { lost, congestionMarked, reordered, packets, pattern } = evidence;
  const marks = Object.entries({
    lost,
    'ECN-marked': congestionMarked,
    'badly reordered': reordered,
  })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`)
    .join(' and ');
  const finding = `of ${packets} packets there were ${marks}, where 1 in ${plan.requiredRunLength} is allowed`;
  const cause =
    pattern.test === 'bursts'
      ? `the path carries the rate but not bursts of ${pattern.burstSize} packets (${finding}); lengthen the queue or token bucket at its bottleneck, or have the sender pace`
      : `even at an even pace, ${finding}; ${pacedAdvice(evidence)}`;
  return `TCP will not hold ${describeTarget(plan)}: ${cause}.`;
}

function pacedAdvice(evidence: TrialEvidence): string {
  if (evidence.lost === evidence.packets) return "small packets do return, so check the path's MTU";
  if (evidence.reordered > marksIn(evidence) / 2) return 'look for load balancing by packet';
  if (evidence.congestionMarked > evidence.lost || looksRateLimited(evidence)) {
    return 'the path is slower than that, or is policed or congested';
  }
  return 'look for a faulty or overloaded link';
}

/** One fail decides, and a pass needs every test. */
export function judgePath(verdicts: readonly CapacityVerdict[]): CapacityVerdict | undefined {
  const withOutcome = (outcome: CapacityVerdict['outcome']): CapacityVerdict | undefined =>
    verdicts.find((verdict) => verdict.outcome === outcome);
  return withOutcome('fail') ?? withOutcome('inconclusive') ?? withOutcome('pass');
}
