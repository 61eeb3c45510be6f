import { Counts } from './counters.js';
import { sourcesWorstFirst } from './sample.js';
import type { Direction } from './settings.js';
import type { Summary } from './summary.js';

/** One summary of two one-way streams. The counts are sums, and the quality is the worse one's. */
export function joinWays(forward: Summary, reverse: Summary): Summary {
  const both = [forward, reverse];
  const counts = new Counts();
  for (const what of Object.keys(counts) as (keyof Counts)[]) {
    counts[what] = forward.counts[what] + reverse.counts[what];
  }
  counts.unavailableTime = Math.max(forward.counts.unavailableTime, reverse.counts.unavailableTime);
  const errors = both.flatMap(({ clockError }) => clockError ?? []);
  return {
    ...forward,
    endMs: Math.max(forward.endMs, reverse.endMs),
    timestampSource: sourcesWorstFirst.find((source) =>
      both.some((way) => way.timestampSource === source),
    ),
    synchronized:
      forward.synchronized === false ? false : (reverse.synchronized ?? forward.synchronized),
    clockError: errors.length > 0 ? Math.max(...errors) : undefined,
    counts,
    reverse: reverse.reverse,
  };
}

/** Joins the intervals of two streams that began together. A slow stream may have none in some. */
export class IntervalPairs {
  readonly #waiting: Record<Direction, Summary[]> = { forward: [], reverse: [] };

  constructor(
    private readonly lengthMs: number,
    private readonly onClose: (summary: Summary) => void,
  ) {}

  add(direction: Direction, summary: Summary): void {
    const { forward, reverse } = this.#waiting;
    this.#waiting[direction].push(summary);
    while (forward[0] && reverse[0]) {
      const apart = Math.round((forward[0].startMs - reverse[0].startMs) / this.lengthMs);
      this.onClose(
        apart === 0 ? joinWays(forward[0], reverse[0]) : apart < 0 ? forward[0] : reverse[0],
      );
      if (apart <= 0) forward.shift();
      if (apart >= 0) reverse.shift();
    }
  }

  /** Both streams have ended. */
  flush(): void {
    for (const summary of Object.values(this.#waiting).flatMap((list) => list.splice(0))) {
      this.onClose(summary);
    }
  }
}
