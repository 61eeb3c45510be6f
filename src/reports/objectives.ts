import type { ObjectiveSettings } from '../model/generated/types.js';
import { type MeasuredPath, nsPerSecond, type Summary } from '../stats/index.js';
import type { MergedSummary } from '../stats/roll-up/index.js';
import { decimal64 } from '../yang/index.js';
import type { TimeCounts } from './availability.js';
import type { SessionReport } from './report-state.js';

type Judged = NonNullable<SessionReport['objective']>[number];

export interface JudgedFigures {
  /** In percent, as it is reported. */
  readonly availability: string | undefined;
  readonly time: TimeCounts;
  readonly packets?: { readonly merged: MergedSummary; readonly summary: Summary };
  /** So many packets are left out that those that remain cannot show an objective to be met. */
  readonly isPatchy: boolean;
  /** So little of the range was measured that it cannot show any objective to be met. */
  readonly isMostlyUnmeasured: boolean;
}

/** A figure that is at least `least`. If it is whole, it is at most `most`, or else exactly `least`. */
interface Finding {
  readonly least: number;
  readonly most?: number;
  readonly isWhole: boolean;
}

export function judgeObjectives(
  objective: ObjectiveSettings,
  figures: JudgedFigures,
): Pick<SessionReport, 'objective' | 'objectives-met'> {
  const { packets, isPatchy, isMostlyUnmeasured } = figures;
  const rank = objective['delay-percentile'];
  const atMost = (metric: Judged['metric'], finding: Finding, percentile?: string): Judged[] => {
    const target = objective[metric];
    if (target === undefined) return [];
    const value = Number.isNaN(finding.least) ? undefined : decimal64(finding.least, 9);
    const isMet =
      finding.isWhole && !isPatchy && !isMostlyUnmeasured && (finding.most ?? 0) <= Number(target);
    const verdict = Number(value) > Number(target) ? 'missed' : isMet ? 'met' : 'unknown';
    return [{ metric, percentile, target, value, verdict }];
  };
  const delay = worstOf(packets?.summary, (path, { synchronized }) =>
    path === 'roundTrip' || synchronized
      ? packets?.merged.percentile(path, Number(rank))
      : undefined,
  );
  const variation = worstOf(packets?.summary, (path, summary) => summary[path].pdv?.p99);
  const judged = [
    ...judgeAvailability(objective.availability, figures),
    ...atMost('loss-ratio', lossOf(figures)),
    ...atMost('delay', inSeconds(delay), rank),
    ...atMost('delay-variation', inSeconds(variation), decimal64(99, 3)),
  ];
  if (judged.length === 0) return {};
  const has = (wanted: string): boolean => judged.some(({ verdict }) => verdict === wanted);
  return {
    objective: judged,
    'objectives-met': has('missed') ? false : has('unknown') ? undefined : true,
  };
}

function judgeAvailability(target: string | undefined, figures: JudgedFigures): Judged[] {
  if (target === undefined) return [];
  const { availability: value, packets, isMostlyUnmeasured } = figures;
  const isMet =
    !isMostlyUnmeasured && Number(value) - errorPercentOf(packets?.summary) >= Number(target);
  const verdict = Number(value) < Number(target) ? 'missed' : isMet ? 'met' : 'unknown';
  return [{ metric: 'availability', target, value, verdict }];
}

/**
 * A probe that could not be sent, or that got a DNS error, failed as a lost one did. Without a control
 * connection no probe is even due, so the loss is at least the share of unavailable time. It is at most
 * that share, and the packets' loss over the rest of the time.
 */
function lossOf({ packets, time }: JudgedFigures): Finding {
  const loss = worstOf(packets?.summary, (path, summary) =>
    path === 'roundTrip' ? failedPercentOf(summary) : summary[path].lossRatio,
  );
  if (time.unavailableMs === 0) return loss;
  const share = time.unavailableMs / (time.unavailableMs + time.availableMs);
  const percent = loss.least || 0;
  return {
    ...loss,
    least: Math.max(100 * share, percent),
    most: 100 * share + (1 - share) * percent,
  };
}

function failedPercentOf({ counts, roundTrip }: Summary): number | undefined {
  const { lost = 0, lossRatio } = roundTrip;
  const { received, hostDropped, errorResponses, unsent = 0 } = counts;
  if (unsent + errorResponses === 0) return lossRatio;
  return (100 * (lost + unsent + errorResponses)) / (received + hostDropped + lost + unsent);
}

/** The seconds of a resolver that answers with errors count as available, though it did not serve. */
function errorPercentOf(summary: Summary | undefined): number {
  return summary?.counts.errorResponses
    ? (100 * summary.counts.errorResponses) / summary.counts.received
    : 0;
}

/** The figure of the round trip or, for a one-way session, of its worse direction. */
function worstOf(
  summary: Summary | undefined,
  figureOf: (path: MeasuredPath, summary: Summary) => number | undefined,
): Finding {
  if (!summary) return { least: NaN, isWhole: false };
  const paths: MeasuredPath[] =
    summary.roundTrip.lost === undefined ? ['forward', 'reverse'] : ['roundTrip'];
  const figures = paths
    .filter((path) => summary[path].lost !== undefined)
    .map((path) => figureOf(path, summary) ?? NaN);
  const known = figures.filter((figure) => !Number.isNaN(figure));
  if (known.length === 0) return { least: NaN, isWhole: false };
  return { least: Math.max(...known), isWhole: known.length === figures.length };
}

const inSeconds = (finding: Finding): Finding => ({
  ...finding,
  least: finding.least / nsPerSecond,
});
