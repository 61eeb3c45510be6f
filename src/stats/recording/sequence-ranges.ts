// Sets of sequence numbers, kept as ranges so that a long outage takes little memory.

/** The integers between `from` and `to`, both included. */
export interface IntegerRange {
  from: number;
  to: number;
}

/** Removes a number from ascending ranges, and returns the range that held it. */
export function removeFromRanges<Held extends IntegerRange>(
  ranges: Held[],
  number: number,
): Held | undefined {
  const index = ranges.findLastIndex(({ from }) => from <= number);
  const range = ranges[index];
  if (!range || range.to < number) return undefined;
  const rest = [
    { ...range, to: number - 1 },
    { ...range, from: number + 1 },
  ];
  ranges.splice(index, 1, ...rest.filter(({ from, to }) => from <= to));
  return range;
}

const maxRanges = 64;

/** Remembers which settled probes got no reply, to tell a late reply from a duplicate. */
export class TimedOutSequences {
  private readonly ranges: IntegerRange[] = [];
  private forgottenThrough = -Infinity;

  add(sequence: number): void {
    const newest = this.ranges.at(-1);
    if (newest?.to === sequence - 1) newest.to = sequence;
    else this.ranges.push({ from: sequence, to: sequence });
    this.trim();
  }

  /**
   * Whether the probe timed out and has had no reply since. Always true for a probe too old to be
   * remembered.
   */
  take(sequence: number): boolean {
    if (!removeFromRanges(this.ranges, sequence)) return sequence <= this.forgottenThrough;
    this.trim();
    return true;
  }

  private trim(): void {
    if (this.ranges.length > maxRanges) this.forgottenThrough = this.ranges.shift()?.to ?? 0;
  }
}
