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
}

/** A figure that is at least `least`, and exactly that if it is whole. */
interface Finding {
  readonly least: number;
  readonly isWhole: boolean;
}

export function judgeObjectives(
  objective: ObjectiveSettings,
  figures: JudgedFigures,
): Pick<SessionReport, 'objective' | 'objectives-met'> {
  const { packets, isPatchy } = figures;
  const rank = objective['delay-percentile'];
  const atMost = (metric: Judged['metric'], finding: Finding, percentile?: string): Judged[] => {
    const target = objective[metric];
    if (target === undefined) return [];
    const value = Number.isNaN(finding.least) ? undefined : decimal64(finding.least, 9);
    const isMet = finding.isWhole && !isPatchy;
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
    ...judgeAvailability(objective.availability, figures.availability),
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

function judgeAvailability(target: string | undefined, value: string | undefined): Judged[] {
  if (target === undefined) return [];
  const verdict =
    value === undefined ? 'unknown' : Number(value) >= Number(target) ? 'met' : 'missed';
  return [{ metric: 'availability', target, value, verdict }];
}

/**
 * Without a control connection or a route no probe is sent, and so none is lost. The share of
 * unavailable time is what a stream that went on sending would have lost at the least.
 */
function lossOf({ packets, time }: JudgedFigures): Finding {
  const loss = worstOf(packets?.summary, (path, summary) => summary[path].lossRatio);
  if (time.unavailableMs === 0) return loss;
  const share = (100 * time.unavailableMs) / (time.unavailableMs + time.availableMs);
  return { ...loss, least: Math.max(share, loss.least || 0) };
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
