/** Positions whose replies have not come. */
interface Hole {
  from: number;
  to: number;
  /** The place in arrival order of the reply that revealed it. */
  readonly openedAt: number;
  /** The numbering began anew here, so any number of replies may be missing. */
  readonly isBreak: boolean;
}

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

  /** The position of a number not seen before, or undefined if it is old or out of all reach. */
  place(number: number, sequence: number, sequences: Sequences): number | undefined {
    const step = (number - this.#highestNumber) | 0;
    const since = Number.isNaN(this.#highestSequence) ? sequences.first : this.#highestSequence;
    if (step > sequences.last - since + duplicateAllowance) return undefined;
    if (step <= 0) return this.#fill(this.#highest + step);
    return this.#leap(step, false, number, sequence);
  }

  /** Takes up a numbering that began anew. `afterLoss` says that replies may be missing before it. */
  restart(number: number, sequence: number, afterLoss: boolean): number {
    return this.#leap(afterLoss ? 2 : 1, true, number, sequence);
  }

  /** How many replies are missing below a position; Infinity if that cannot be known. */
  missingBelow(position: number): number {
    let missing = 0;
    for (const { from, to, isBreak } of this.#holes) {
      if (from > position) break;
      missing += isBreak ? Infinity : to - from + 1;
    }
    return missing;
  }

  forgetBelow(position: number): void {
    while ((this.#holes[0]?.from ?? Infinity) < position) this.#holes.shift();
  }

  #leap(step: number, isBreak: boolean, number: number, sequence: number): number {
    const openedAt = ++this.#arrivals;
    const from = this.#highest + 1;
    this.#highest += step;
    this.#highestNumber = number;
    this.#highestSequence = sequence;
    this.extent = 0;
    if (step > 1) this.#holes.push({ from, to: this.#highest - 1, openedAt, isBreak });
    if (this.#holes.length > maxHoles) this.#holes = [{ from: 0, to: 0, openedAt, isBreak: true }];
    return this.#highest;
  }

  #fill(position: number): number | undefined {
    const index = this.#holes.findLastIndex(({ from }) => from <= position);
    const hole = this.#holes[index];
    if (!hole || hole.to < position || hole.isBreak) return undefined;
    const rest = [
      { ...hole, to: position - 1 },
      { ...hole, from: position + 1 },
    ];
    this.#holes.splice(index, 1, ...rest.filter(({ from, to }) => from <= to));
    this.extent = ++this.#arrivals - hole.openedAt;
    return position;
  }
}

/** The first and the latest sequence number sent. */
export interface Sequences {
  readonly first: number;
  readonly last: number;
}
