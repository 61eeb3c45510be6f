import { type TrialEvidence, hostFaultIn, marksIn } from './evidence.js';
import {
  longestRttSeconds,
  packetRateOf,
  type CapacityPlan,
  type CapacityTestName,
} from './plan.js';
import { type SprtDecision, Sprt } from './sprt.js';

/** What RFC 8337, section 4.2, asks of a path. */
type PathCondition = 'round-trip' | 'mtu' | 'rate' | 'loss' | 'bursts' | 'standing-queue';

export interface CapacityVerdict {
  readonly outcome: SprtDecision | 'inconclusive';
  /** The condition that failed, or that was not shown. */
  readonly condition?: PathCondition;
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
  'standing-queue': 'standing queue test',
};

const testedConditions: Record<CapacityTestName, PathCondition> = {
  paced: 'rate',
  bursts: 'bursts',
  'standing-queue': 'standing-queue',
};

const threeDigits = (value: number): number => Number(value.toPrecision(3));
const inMs = (seconds: number): string => `${threeDigits(seconds * 1000)} ms`;

function withPrefix(value: number, unit: string): string {
  const prefixes = ['', 'k', 'M', 'G'];
  const power = Math.max(0, Math.min(Math.floor(Math.log10(value) / 3), prefixes.length - 1));
  return `${threeDigits(value / 1000 ** power)} ${prefixes[power]}${unit}`;
}

export const describeTarget = ({ target }: CapacityPlan): string =>
  `${withPrefix(target.rate, 'b/s')} over a ${inMs(target.rttSeconds)} round trip`;

const failure = (plan: CapacityPlan, condition: PathCondition, cause: string): CapacityVerdict => ({
  outcome: 'fail',
  condition,
  explanation: `TCP will not hold ${describeTarget(plan)}: ${cause}.`,
});

const inconclusive = (condition: PathCondition, explanation: string): CapacityVerdict => ({
  outcome: 'inconclusive',
  condition,
  explanation,
});

/** Fails a path that is longer than the target, for which the model's window would be too small. */
export function judgeRoundTrip(
  plan: CapacityPlan,
  idleRttSeconds: number,
): CapacityVerdict | undefined {
  if (idleRttSeconds <= longestRttSeconds(plan)) return undefined;
  const cause = `the idle path's round trip is already ${inMs(idleRttSeconds)}; give at least that as the target`;
  return failure(plan, 'round-trip', cause);
}

/** For a path that returns small packets and no whole packet of the target MTU. */
export const mtuFailure = (plan: CapacityPlan): CapacityVerdict =>
  failure(
    plan,
    'mtu',
    `small packets return but unfragmented ones of ${plan.target.mtu} octets do not, so the path's MTU is smaller; give that MTU as the target, or raise it`,
  );

/** For a sender that cannot forbid fragments. */
export const mtuNotShown = (plan: CapacityPlan): CapacityVerdict =>
  inconclusive(
    'mtu',
    `The tests passed, but the path's MTU may be under ${plan.target.mtu}: without the native addon this host cannot keep packets from being fragmented.`,
  );

/**
 * Whether packets were dropped without a queue, as when a token bucket runs dry. That may be the
 * path's policer or the reflector's limit; small packets tell the two apart.
 */
export function looksRateLimited(evidence: TrialEvidence): boolean {
  const { decision, pattern, packets, lost, cleanStart, hasStandingQueue } = evidence;
  if (decision !== 'fail' || hasStandingQueue) return false;
  if (pattern.test === 'standing-queue') return true;
  // The start was too clean to be chance.
  return (1 - lost / (packets - cleanStart)) ** cleanStart < 1e-4;
}

export function judgeTest(plan: CapacityPlan, result: CapacityTestResult): CapacityVerdict {
  const title = testTitles[result.pattern.test];
  const condition = testedConditions[result.pattern.test];
  if (result.withSmallPackets?.decision === 'fail') {
    return inconclusive(
      condition,
      `Small packets were lost as soon as full ones at ${Math.round(packetRateOf(result.pattern))} packets a second, ` +
        `so a limit on packets interfered, most likely the reflector's own: raise it, or test over full TWAMP.`,
    );
  }
  if (result.decision === 'fail') return explainFailure(plan, result);
  const hostFault = hostFaultIn(result);
  if (hostFault) {
    return inconclusive(
      condition,
      `The ${title} proves nothing, since ${hostFault}: look for a shaper or a short queue on its interface, or test from a faster or less busy host.`,
    );
  }
  if (!result.decision) return explainUndecided(plan, result);
  return {
    outcome: 'pass',
    explanation: `This path can carry one TCP flow at ${describeTarget(plan)}.`,
  };
}

function explainUndecided(plan: CapacityPlan, evidence: TrialEvidence): CapacityVerdict {
  const { pattern, packets, queueSeconds = 0, durationSeconds } = evidence;
  const marks = marksIn(evidence);
  const ended = `The ${testTitles[pattern.test]} ended undecided after ${packets} packets and ${marks} marks`;
  if (pattern.test === 'standing-queue') {
    return inconclusive('standing-queue', `${ended}, since its bursts disagreed: test again.`);
  }
  if (evidence.hasStandingQueue) {
    return inconclusive(
      'rate',
      `${ended}, with ${inMs(queueSeconds)} of queue standing on the path: it is barely as fast as the target, or carries other traffic.`,
    );
  }
  const { minDurationSeconds } = plan.target;
  const byMarksSeconds = Sprt.of(plan).packetsToPass(marks) / packetRateOf(pattern);
  const neededSeconds = Math.max(byMarksSeconds, minDurationSeconds);
  const isShort = minDurationSeconds > Math.max(byMarksSeconds, durationSeconds);
  const shortfall =
    neededSeconds > durationSeconds
      ? `a pass would take at least ${Math.ceil(neededSeconds)} s`
      : 'its last packets were marked or unsent';
  return isShort
    ? inconclusive(
        testedConditions[pattern.test],
        `${ended}: the rate must hold for min-duration, so ${shortfall}; raise max-duration.`,
      )
    : inconclusive(
        'loss',
        `${ended}: loss was not shown to be low enough, as ${shortfall}; raise max-duration.`,
      );
}

function explainFailure(plan: CapacityPlan, evidence: TrialEvidence): CapacityVerdict {
  const { lost, congestionMarked, reordered, packets, pattern, queueSeconds = 0 } = evidence;
  const fail = (condition: PathCondition, cause: string): CapacityVerdict =>
    failure(plan, condition, cause);
  if (pattern.test === 'standing-queue') {
    return fail(
      'standing-queue',
      `in bursts of ${pattern.burstSize} the path dropped ${lost} of ${packets} packets without queueing any, as a policer does, and TCP answers that with timeouts; shape instead, or make the bucket hold ${withPrefix(pattern.burstSize * plan.target.mtu, 'B')}`,
    );
  }
  if (evidence.hasStandingQueue) {
    return fail(
      'rate',
      `the path is slower than that rate, or congested: after ${threeDigits(evidence.durationSeconds)} s of the ${testTitles[pattern.test]} its queue had grown by ${inMs(queueSeconds)}`,
    );
  }
  const marks = Object.entries({
    lost,
    'ECN-marked': congestionMarked,
    'badly reordered': reordered,
  })
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${count} ${what}`)
    .join(' and ');
  const finding = `of ${packets} packets there were ${marks}, where 1 in ${plan.requiredRunLength} is allowed`;
  const slower = 'the path is slower than that rate, or is policed or congested';
  if (pattern.test === 'bursts') {
    // A queue that is too short drops from the first bursts on.
    const hasRunDry = looksRateLimited(evidence) && evidence.cleanStart > 10 * pattern.burstSize;
    if (hasRunDry) {
      return fail('rate', `late in the burst test loss set in (${finding}); ${slower}`);
    }
    return fail(
      'bursts',
      `the path carries the rate but not bursts of ${pattern.burstSize} packets (${finding}); lengthen the queue or token bucket at its bottleneck, or have the sender pace`,
    );
  }
  const paced = `even at an even pace, ${finding}`;
  if (reordered > marksIn(evidence) / 2) {
    return fail('loss', `${paced}; look for load balancing by packet`);
  }
  if (congestionMarked > lost || looksRateLimited(evidence)) {
    return fail('rate', `${paced}; ${slower}`);
  }
  return fail('loss', `${paced}; look for a faulty or overloaded link`);
}

/** One fail decides, and a pass needs every test. */
export function judgePath(verdicts: readonly CapacityVerdict[]): CapacityVerdict | undefined {
  const withOutcome = (outcome: CapacityVerdict['outcome']): CapacityVerdict | undefined =>
    verdicts.find((verdict) => verdict.outcome === outcome);
  return withOutcome('fail') ?? withOutcome('inconclusive') ?? withOutcome('pass');
}

/** How far a pass reaches: no test can see past a token bucket that outlasts it. */
export function describeLoad(plan: CapacityPlan, results: readonly TrialEvidence[]): string {
  const seconds = results.reduce((sum, result) => sum + result.durationSeconds, 0);
  const packets = results.reduce((sum, result) => sum + result.packets, 0);
  return `It did so for ${threeDigits(seconds)} s and ${withPrefix(packets * plan.target.mtu, 'B')}; a token bucket that lasts longer would show only with a higher min-duration.`;
}
