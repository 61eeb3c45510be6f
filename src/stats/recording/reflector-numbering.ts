import { removeFromRanges, type IntegerRange } from './sequence-ranges.js';

/** Positions whose replies have not come. */
interface Hole extends IntegerRange {
  /** The place in arrival order of the reply that revealed the hole. */
  readonly openedAtArrival: number;
}

/** An empty hole marks a restart of the numbering, where any number of replies may be missing. */
const breakAt = (position: number): Hole => ({
  from: position,
  to: position - 1,
  openedAtArrival: 0,
});

/** How far duplicated probes may push the numbers ahead of the probes sent. */
const duplicateAllowance = 64;
const maxHoles = 16_384;

/**
 * Maps a stateful reflector's sequence numbers to positions that neither wrap nor restart. Each
 * missing position is a reply that the reflector sent and that has not come.
 */
export class ReflectorNumbering {
  /** The reverse-path reordering extent of the reply last placed; 0 if that reply was in order. */
  extent = 0;
  private holes: Hole[] = [];
  private highest = -1;
  private highestNumber = -1;
  private highestSequence = NaN;
  private arrivals = 0;
  /** Set when the holes below this position were too many to keep. */
  private unknownBelow: number | undefined;

  /** The position of a new number. Undefined if it was seen before, or is implausibly far ahead. */
  place(number: number, sequence: number, sequences: SentSequences): number | undefined {
    if (Number.isNaN(this.highestNumber)) return undefined;
    const step = (number - this.highestNumber) | 0;
    const since = Number.isNaN(this.highestSequence) ? sequences.first : this.highestSequence;
    if (step > sequences.last - since + duplicateAllowance) return undefined;
    if (step <= 0) return this.fill(this.highest + step);
    return this.advance(step, number, sequence);
  }

  /**
   * Continues after the numbering restarted. `afterLoss` says that earlier replies may be missing.
   */
  restart(number: number, sequence: number, afterLoss: boolean): number {
    if (afterLoss) this.holes.push(breakAt(this.highest + 1));
    return this.advance(1, number, sequence);
  }

  /** The position of a reply that has no number. The numbering restarts with the next number. */
  skip(sequence: number): number {
    return this.advance(1, NaN, sequence);
  }

  /** How many replies are missing below a position; Infinity if that cannot be known. */
  missingBelow(position: number): number {
    if (this.unknownBelow !== undefined) return Infinity;
    let missing = 0;
    for (const { from, to } of this.holes) {
      if (from > position) break;
      missing += to < from ? Infinity : to - from + 1;
    }
    return missing;
  }

  forgetBelow(position: number): void {
    if (position >= (this.unknownBelow ?? Infinity)) this.unknownBelow = undefined;
    while ((this.holes[0]?.from ?? Infinity) <= position) this.holes.shift();
  }

  private advance(step: number, number: number, sequence: number): number {
    const openedAtArrival = ++this.arrivals;
    const from = this.highest + 1;
    this.highest += step;
    this.highestNumber = number;
    this.highestSequence = sequence;
    this.extent = 0;
    if (step > 1) this.holes.push({ from, to: this.highest - 1, openedAtArrival });
    if (this.holes.length > maxHoles) {
      this.holes = [];
      this.unknownBelow = this.highest;
    }
    return this.highest;
  }

  private fill(position: number): number | undefined {
    const hole = removeFromRanges(this.holes, position);
    if (!hole) return undefined;
    this.extent = ++this.arrivals - hole.openedAtArrival;
    return position;
  }
}

/** The first and the latest sequence number sent. */
export interface SentSequences {
  readonly first: number;
  readonly last: number;
}
