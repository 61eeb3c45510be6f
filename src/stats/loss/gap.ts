import type { Ledger } from '../ledger.js';
import type { Direction } from '../settings.js';
import type { Tally } from '../tally.js';
import type { Split } from './gap-judge.js';

/** The part of a gap that one set of books holds. */
class Share {
  lost = 0;
  forward = 0;
  reverse = 0;

  /** Attributes what `split` proves of a part that will in the end hold `size` of the gap's losses. */
  attribute(split: Split, size: number): Split {
    const open = this.lost - this.forward - this.reverse;
    const forward = clamp(size - split.reverse - this.forward, open);
    const reverse = clamp(size - split.forward - this.reverse, open - forward);
    this.forward += forward;
    this.reverse += reverse;
    return { forward, reverse };
  }
}

const clamp = (value: number, most: number): number => Math.max(Math.min(value, most), 0);

/**
 * Books the direction of one gap's losses. The proof may come only after some have timed out: the
 * total and the open interval then take it up, but counters never go down and keep those as unknown.
 */
export class Gap {
  /** Replies that this host dropped: they left a hole in the numbering, and are not loss. */
  hostDropped = 0;
  readonly #total = new Share();
  readonly #counted = new Share();
  #countedUnproven = 0;
  #interval: { tally: Tally; share: Share } | undefined;

  constructor(private readonly ledger: Ledger) {}

  /** Returns the direction of this very probe, which is known if the whole gap has only one. */
  lose(tally: Tally, burst: object, proven: Split | undefined): Direction | 'unknown' {
    if (this.#interval?.tally !== tally) this.#interval = { tally, share: new Share() };
    this.#interval.share.lost++;
    this.#total.lost++;
    const { lost } = this.ledger.counters;
    const split = this.#lossesOf(proven);
    if (!split) {
      this.#countedUnproven++;
      lost.unknown++;
      return 'unknown';
    }
    this.attribute(burst, proven);
    this.#counted.lost = this.#counted.forward + this.#counted.reverse + 1;
    const size = split.forward + split.reverse - this.#countedUnproven;
    const { forward, reverse } = this.#counted.attribute(split, size);
    lost[forward > 0 ? 'forward' : reverse > 0 ? 'reverse' : 'unknown']++;
    return split.reverse === 0 ? 'forward' : split.forward === 0 ? 'reverse' : 'unknown';
  }

  attribute(burst: object, proven: Split | undefined): void {
    const split = this.#lossesOf(proven);
    if (!split || !this.#interval) return;
    const { tally, share } = this.#interval;
    book(this.ledger.total, this.#total.attribute(split, split.forward + split.reverse), burst);
    book(tally, share.attribute(split, share.lost), burst);
  }

  #lossesOf(split: Split | undefined): Split | undefined {
    if (!split || split.reverse < this.hostDropped) return undefined;
    return { forward: split.forward, reverse: split.reverse - this.hostDropped };
  }
}

function book(tally: Tally, split: Split, burst: object): void {
  tally.forward.lose(split.forward, burst);
  tally.reverse.lose(split.reverse, burst);
}
