// The stretches of unavailable and of unmeasured time, each with its cause.
import type { Direction, Span } from '../stats/index.js';
import {
  lengthMsOf,
  overlapMs,
  totalMsOf,
  unionOf,
  within,
  without,
} from '../stats/roll-up/index.js';
import type { Stretch, Stretches } from '../stats/roll-up/index.js';
import { type Availability, wholeSecondsOf } from './availability.js';

export interface ExplainedStretch extends Stretch {
  readonly reason: string;
  readonly direction?: Direction;
}

const nothingStored = 'nothing is stored: the agent or the session was not running, or was killed';
const notYetEnded = 'too few good seconds had followed the outage before to end it';

export const outagesIn = (availability: Availability, range: Stretch): Stretches =>
  within(availability.unavailable, wholeSecondsOf(range));

export const unmeasuredIn = ({ measured, excluded }: Availability, range: Stretch): Stretches =>
  without(without(unionOf([wholeSecondsOf(range)]), measured), excluded);

/** The `count` longest, in order of time. */
export const longestOf = (stretches: Stretches, count: number): Stretches =>
  [...stretches]
    .sort((a, b) => lengthMsOf(b) - lengthMsOf(a))
    .slice(0, count)
    .sort((a, b) => a.startMs - b.startMs);

export function explainOutages(
  availability: Availability,
  outages: Stretches,
  severeLossRatio: string,
): ExplainedStretch[] {
  if (outages.length === 0) return [];
  const causes = byReason(availability.spansIn('unavailable'));
  const heavyLoss = `more than ${Number(severeLossRatio)}% of the packets were lost`;
  const errored = availability
    .spansIn('severely-errored')
    .filter(({ startMs, endMs }) => overlapMs(outages, startMs, endMs) > 0);
  const notIn = (direction: Direction): Stretches =>
    unionOf(errored.filter((span) => span.direction !== direction));
  const [notForward, notReverse] = [notIn('forward'), notIn('reverse')];
  return outages.map((outage) => {
    const mayBeReverse = within(notForward, outage).length > 0;
    const mayBeForward = within(notReverse, outage).length > 0;
    const direction =
      mayBeForward === mayBeReverse ? undefined : mayBeForward ? 'forward' : 'reverse';
    const fallback = mayBeForward || mayBeReverse ? heavyLoss : notYetEnded;
    return { ...outage, direction, reason: longestCause(causes, outage) ?? fallback };
  });
}

export function explainUnmeasured(availability: Availability, gaps: Stretches): ExplainedStretch[] {
  const causes = byReason(availability.spansIn('unmeasured'));
  causes.set(nothingStored, without(gaps, unionOf(availability.coverage.covered)));
  return gaps.map((gap) => ({ ...gap, reason: longestCause(causes, gap) ?? 'no probe was sent' }));
}

function byReason(spans: readonly Span[]): Map<string, Stretches> {
  const groups = new Map<string, Span[]>();
  for (const span of spans) {
    if (span.reason === undefined) continue;
    const group = groups.get(span.reason);
    if (group) group.push(span);
    else groups.set(span.reason, [span]);
  }
  return new Map([...groups].map(([reason, group]) => [reason, unionOf(group)]));
}

function longestCause(
  causes: ReadonlyMap<string, Stretches>,
  stretch: Stretch,
): string | undefined {
  let longest = { reason: undefined as string | undefined, lengthMs: 0 };
  for (const [reason, set] of causes) {
    const lengthMs = totalMsOf(within(set, stretch));
    if (lengthMs > longest.lengthMs) longest = { reason, lengthMs };
  }
  return longest.reason;
}
