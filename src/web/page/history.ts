import { figuresOf, type Reference } from '../session.js';
import { numberOf, type Summary } from '../summary.js';
import { invoke } from './restconf.js';

/** One closed interval, as the charts draw it. Times are seconds; loss is percent. */
export interface Point {
  start: number;
  end: number;
  min?: number;
  median?: number;
  p99?: number;
  /** These three are shares of the same packets, so they stack up to the round-trip loss. */
  forward?: number;
  reverse?: number;
  unknown?: number;
}

export function pointOf(interval: Summary): Point {
  const { loss, median, p99 } = figuresOf(interval);
  const [all = 0, forward, reverse] = [
    interval['round-trip'],
    interval.forward,
    interval.reverse,
  ].map((direction) => numberOf(direction?.['lost-packets']));
  const share = (packets?: number): number | undefined => packets && loss && (loss * packets) / all;
  return {
    start: Date.parse(interval['start-time'] ?? '') / 1000,
    end: Date.parse(interval['end-time'] ?? '') / 1000,
    min: numberOf(interval['round-trip']?.delay?.min),
    median,
    p99,
    forward: share(forward),
    reverse: share(reverse),
    unknown: loss && share(Math.max(0, all - (forward ?? 0) - (reverse ?? 0))),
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
