import type {
  DirectionSummaryState,
  GetHistoryOutput,
  SummaryState,
} from '../../model/generated/types.js';
import { numberOf, type DelaySeconds } from '../format.js';
import { periodInput, type Period, type ReportedStep } from '../report.js';
import { figuresOf, type RowKey } from '../session-row.js';
import { invokeOperation } from './restconf.js';

/** One closed interval or one step of a report, as the charts draw it. Start and end are Unix times; loss is in percent. */
export interface ChartPoint {
  startSeconds: number;
  endSeconds: number;
  min?: DelaySeconds;
  median?: DelaySeconds;
  p99?: DelaySeconds;
  /** These three stack up to the round-trip loss. One-way streams each have their own ratio. */
  forward?: number;
  reverse?: number;
  unknown?: number;
  unavailableSeconds?: number;
}

export function pointOf(interval: SummaryState): ChartPoint {
  const { delay } = interval['round-trip'] ?? slowerDirection(interval);
  return {
    startSeconds: Date.parse(interval['start-time'] ?? '') / 1000,
    endSeconds: Date.parse(interval['end-time'] ?? '') / 1000,
    min: numberOf(delay?.min),
    median: numberOf(delay?.p50),
    p99: numberOf(delay?.p99),
    ...lossesOf(interval),
    unavailableSeconds: numberOf(interval['unavailable-time']),
  };
}

/** A step that merely fell between two probes is no point, and so breaks no line. */
export function pointOfStep(step: ReportedStep): ChartPoint[] {
  const isBetweenProbes = !Number(step['sent-packets']) && Number(step.availability) === 100;
  if (isBetweenProbes && !Number(step['unavailable-time'])) return [];
  // A step has one-way delays only where the clocks were synchronised.
  const point = pointOf({ ...step, synchronized: true });
  return [{ ...point, median: point.median ?? numberOf(step['round-trip']?.delay?.mean) }];
}

/** Between unsynchronised clocks a one-way delay would chart their drift. */
function slowerDirection({
  synchronized,
  forward = {},
  reverse = {},
}: SummaryState): DirectionSummaryState {
  const median = ({ delay }: DirectionSummaryState): number => Number(delay?.p50 ?? 0);
  if (!synchronized) return {};
  return median(forward) >= median(reverse) ? forward : reverse;
}

function lossesOf(interval: SummaryState): Pick<ChartPoint, 'forward' | 'reverse' | 'unknown'> {
  const { loss, forwardLoss, reverseLoss } = figuresOf(interval);
  if (!interval['round-trip']) return { forward: forwardLoss, reverse: reverseLoss };
  const lost = (direction: 'round-trip' | 'forward' | 'reverse'): number =>
    Number(interval[direction]?.['lost-packets'] ?? 0);
  const share = (packets: number): number | undefined =>
    loss && (loss * packets) / lost('round-trip');
  return {
    forward: lost('forward') > 0 ? share(lost('forward')) : forwardLoss,
    reverse: lost('reverse') > 0 ? share(lost('reverse')) : reverseLoss,
    unknown: share(lost('round-trip') - lost('forward') - lost('reverse')),
  };
}

export async function readHistory(
  { name, member }: RowKey,
  period: Period,
  signal: AbortSignal,
): Promise<ChartPoint[]> {
  const points: ChartPoint[] = [];
  let cursor: string | undefined;
  do {
    const input = { name, member, ...periodInput(period), cursor, limit: 1000 };
    const page = (await invokeOperation('get-history', input, signal)) as GetHistoryOutput;
    for (const interval of page.interval ?? []) points.push(pointOf(interval));
    cursor = page['next-cursor'];
  } while (cursor !== undefined);
  return points;
}

/** Puts an empty point wherever nothing was measured for a while, so no line is drawn across. */
export const withGaps = (points: ChartPoint[]): ChartPoint[] =>
  points.flatMap((point, index) => {
    const previousEndSeconds = points[index - 1]?.endSeconds ?? point.startSeconds;
    const isApart = point.startSeconds - previousEndSeconds > point.endSeconds - point.startSeconds;
    return isApart
      ? [{ startSeconds: previousEndSeconds, endSeconds: point.startSeconds }, point]
      : point;
  });
