import { type Range, takeOut } from './ranges.js';

/** Positions whose replies have not come. */
interface Hole extends Range {
  /** The place in arrival order of the reply that revealed it. */
  readonly openedAt: number;
}

/** An empty hole marks where the numbering began anew: any number of replies may be missing. */
const breakAt = (position: number): Hole => ({ from: position, to: position - 1, openedAt: 0 });

/** How far duplicated probes may push the numbers ahead of the probes sent. */
const duplicateAllowance = 64;
const maxHoles = 16_384;

/**
 * A stateful reflector's sequence numbers, as positions that neither wrap nor restart. Each hole in
 * them is a reply that the reflector sent and that has not come.
 */
export class Numbering {
  /** The reordering extent on the way back of the reply last placed; 0 if it was in order. */
  extent = 0;
  #holes: Hole[] = [];
  #highest = -1;
  #highestNumber = -1;
  #highestSequence = NaN;
  #arrivals = 0;
  /** The holes below this position were too many to keep. */
  #blindUpTo: number | undefined;

  /** The position of a number not seen before, or undefined if it is old or out of all reach. */
  place(number: number, sequence: number, sequences: Sequences): number | undefined {
    const step = (number - this.#highestNumber) | 0;
    const since = Number.isNaN(this.#highestSequence) ? sequences.first : this.#highestSequence;
    if (step > sequences.last - since + duplicateAllowance) return undefined;
    if (step <= 0) return this.#fill(this.#highest + step);
    return this.#leap(step, number, sequence);
  }

  /** Takes up a numbering that began anew. `afterLoss` says that replies may be missing before it. */
  restart(number: number, sequence: number, afterLoss: boolean): number {
    if (afterLoss) this.#holes.push(breakAt(this.#highest + 1));
    return this.#leap(1, number, sequence);
  }

  /** How many replies are missing below a position; Infinity if that cannot be known. */
  missingBelow(position: number): number {
    if (this.#blindUpTo !== undefined) return Infinity;
    let missing = 0;
    for (const { from, to } of this.#holes) {
      if (from > position) break;
      missing += to < from ? Infinity : to - from + 1;
    }
    return missing;
  }

  forgetBelow(position: number): void {
    if (position >= (this.#blindUpTo ?? Infinity)) this.#blindUpTo = undefined;
    while ((this.#holes[0]?.from ?? Infinity) <= position) this.#holes.shift();
  }

  #leap(step: number, number: number, sequence: number): number {
    const openedAt = ++this.#arrivals;
    const from = this.#highest + 1;
    this.#highest += step;
    this.#highestNumber = number;
    this.#highestSequence = sequence;
    this.extent = 0;
    if (step > 1) this.#holes.push({ from, to: this.#highest - 1, openedAt });
    if (this.#holes.length > maxHoles) {
      this.#holes = [];
      this.#blindUpTo = this.#highest;
    }
    return this.#highest;
  }

  #fill(position: number): number | undefined {
    const hole = takeOut(this.#holes, position);
    if (!hole) return undefined;
    this.extent = ++this.#arrivals - hole.openedAt;
    return position;
  }
}

/** The first and the latest sequence number sent. */
export interface Sequences {
  readonly first: number;
  readonly last: number;
}
