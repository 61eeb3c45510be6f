import type { Probe } from '../probe.js';
import type { ProbeWindow } from '../window.js';
import type { Numbering } from './numbering.js';

/** How many of a gap's probes never reached the reflector, and how many did. */
export interface Split {
  readonly forward: number;
  readonly reverse: number;
}

/** How many answered probes on either side of a gap must agree with the numbering. */
const horizon = 32;

/**
 * Tells the direction of loss. A *cut* is an answered probe such that all up to it reached the
 * reflector before any after it; a *gap* is the unanswered probes between two cuts. The numbers
 * missing between the cuts are replies lost on the way back, and the rest of the gap never arrived.
 * More missing numbers than probes, there or nearby, mean that the numbering proves nothing.
 */
export class GapJudge {
  /** The probes settled without a reply since the last cut. */
  #missing = 0;
  #firstMissing = Infinity;
  #highestPosition = -1;
  #lastOvertaker = -1;
  /** Gaps that begin at or below this sequence number are beyond proof. */
  #doubtedThrough = -Infinity;
  #split: Split | undefined;
  #judgedThrough = -1;

  constructor(
    private readonly window: ProbeWindow,
    private readonly numbering: Numbering,
  ) {}

  /** The split of the gap that the window's oldest probe is in or ends, if it is proven. */
  split(): Split | undefined {
    if (this.window.first > this.#judgedThrough) this.#split = this.#judge();
    const first = Math.min(this.#firstMissing, this.window.at(this.window.first)?.sequence ?? 0);
    return first > this.#doubtedThrough ? this.#split : undefined;
  }

  answered(probe: Probe): void {
    if (probe.index <= this.#judgedThrough) this.#judgedThrough = -1;
  }

  /** A late reply was slow in one direction or the other, and its number does not say which. */
  answeredLate(sequence: number): void {
    this.#doubtedThrough = Math.max(this.#doubtedThrough, sequence);
  }

  /** Whether a reply that the reflector sent before this probe's may still be on its way. */
  awaitsEarlierReply(probe: Probe): boolean {
    const missing = this.numbering.missingBelow(probe.position);
    return missing > this.#missing && missing < Infinity;
  }

  settleUnanswered(probe: Probe): void {
    if (this.#missing++ === 0) this.#firstMissing = probe.sequence;
  }

  /** Returns whether the probe is a cut. */
  settleAnswered(probe: Probe): boolean {
    this.#highestPosition = Math.max(this.#highestPosition, probe.position);
    this.#lastOvertaker = Math.max(this.#lastOvertaker, probe.overtakenBy);
    if (this.#lastOvertaker > probe.index) return false;
    if (this.numbering.missingBelow(this.#highestPosition) > this.#missing) {
      this.#doubtedThrough = Math.max(this.#doubtedThrough, probe.sequence + horizon);
    }
    this.numbering.forgetBelow(this.#highestPosition);
    this.#missing = 0;
    this.#firstMissing = Infinity;
    this.#judgedThrough = -1;
    return true;
  }

  #judge(): Split | undefined {
    const { window } = this;
    let split: Split | undefined;
    let missing = this.#missing;
    let highestPosition = this.#highestPosition;
    let lastOvertaker = this.#lastOvertaker;
    let answered = 0;
    for (let index = window.first; index <= window.lastAnswered && answered < horizon; index++) {
      const probe = window.at(index);
      if (!split) this.#judgedThrough = index;
      if (!probe?.sample) {
        missing++;
        continue;
      }
      answered++;
      highestPosition = Math.max(highestPosition, probe.position);
      lastOvertaker = Math.max(lastOvertaker, probe.overtakenBy);
      if (lastOvertaker > index) continue;
      const reverse = this.numbering.missingBelow(highestPosition);
      if (missing - reverse < (split?.forward ?? 0)) return undefined;
      split ??= { forward: missing - reverse, reverse };
    }
    return split;
  }
}
