import { figuresOf, type Reference } from '../session.js';
import { numberOf, type Direction, type Summary } from '../summary.js';
import { invoke } from './restconf.js';

/** One closed interval, as the charts draw it. Times are seconds; loss is percent. */
export interface Point {
  start: number;
  end: number;
  min?: number;
  median?: number;
  p99?: number;
  /** These three stack up to the round-trip loss. One-way streams each have their own ratio. */
  forward?: number;
  reverse?: number;
  unknown?: number;
}

export function pointOf(interval: Summary): Point {
  const { delay } = interval['round-trip'] ?? slowerWay(interval);
  return {
    start: Date.parse(interval['start-time'] ?? '') / 1000,
    end: Date.parse(interval['end-time'] ?? '') / 1000,
    min: numberOf(delay?.min),
    median: numberOf(delay?.p50),
    p99: numberOf(delay?.p99),
    ...lossesOf(interval),
  };
}

/** Between unsynchronised clocks a one-way delay would chart their drift. */
function slowerWay({ synchronized, forward = {}, reverse = {} }: Summary): Direction {
  const median = ({ delay }: Direction): number => Number(delay?.p50 ?? 0);
  if (!synchronized) return {};
  return median(forward) >= median(reverse) ? forward : reverse;
}

function lossesOf(interval: Summary): Pick<Point, 'forward' | 'reverse' | 'unknown'> {
  const { loss, forwardLoss, reverseLoss } = figuresOf(interval);
  if (!interval['round-trip']) return { forward: forwardLoss, reverse: reverseLoss };
  const lost = (way: 'round-trip' | 'forward' | 'reverse'): number =>
    Number(interval[way]?.['lost-packets'] ?? 0);
  const share = (packets: number): number | undefined =>
    loss && (loss * packets) / lost('round-trip');
  return {
    forward: forwardLoss && share(lost('forward')),
    reverse: reverseLoss && share(lost('reverse')),
    unknown: share(lost('round-trip') - lost('forward') - lost('reverse')),
  };
}

export async function readHistory(
  { name, member }: Reference,
  sinceMs: number,
  signal: AbortSignal,
): Promise<Point[]> {
  const since = new Date(sinceMs).toISOString();
  const points: Point[] = [];
  let cursor: string | undefined;
  do {
    const input = { name, member, since, cursor, limit: 1000 };
    const page = (await invoke('get-history', input, signal)) as {
      interval?: Summary[];
      'next-cursor'?: string;
    };
    points.push(...(page.interval ?? []).map(pointOf));
    cursor = page['next-cursor'];
  } while (cursor !== undefined);
  return points;
}

/** Puts an empty point wherever nothing was measured for a while, so no line is drawn across. */
export const withGaps = (points: Point[]): Point[] =>
  points.flatMap((point, index) => {
    const before = points[index - 1]?.end ?? point.start;
    const isApart = point.start - before > point.end - point.start;
    return isApart ? [{ start: before, end: point.start }, point] : point;
  });
