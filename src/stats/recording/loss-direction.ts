// Tells forward from reverse loss and reordering, by a stateful reflector's sequence numbers.
import { ReflectorNumbering, type SentSequences } from './reflector-numbering.js';
import type { ProbeWindow, SentProbe } from './sent-probes.js';

/** How many of a gap's probes never reached the reflector, and how many did. */
export interface LossSplit {
  readonly forward: number;
  readonly reverse: number;
}

/** How many answered probes on either side of a gap must agree with the numbering. */
const confirmingProbes = 32;

/**
 * Finds the direction of loss. A *cut* is an answered probe such that every probe up to it reached
 * the reflector before any later probe. A *gap* is the unanswered probes between two cuts. Each
 * reflector sequence number that is missing between the cuts is a reply lost on the reverse path,
 * and the rest of the gap was lost on the forward path. If more numbers than probes are missing, in
 * the gap or near it, the numbering proves nothing.
 */
export class LossDirectionFinder {
  /** How many probes were settled without a reply since the last cut. */
  private missing = 0;
  private firstMissing = Infinity;
  private highestPosition = -1;
  private lastOvertaker = -1;
  /** A gap that begins at or below this sequence number cannot be split. */
  private unprovableThrough = -Infinity;
  private cachedSplit: LossSplit | undefined;
  /** The cached split holds for the probes up to this index. */
  private splitValidThrough = -1;

  constructor(
    private readonly window: ProbeWindow,
    private readonly numbering: ReflectorNumbering,
  ) {}

  /** The split of the gap that the window's oldest probe is in or ends, if it is proven. */
  split(): LossSplit | undefined {
    if (this.window.first > this.splitValidThrough) this.cachedSplit = this.findSplit();
    const first = Math.min(this.firstMissing, this.window.at(this.window.first)?.sequence ?? 0);
    return first > this.unprovableThrough ? this.cachedSplit : undefined;
  }

  answered(probe: SentProbe): void {
    if (probe.index <= this.splitValidThrough) this.splitValidThrough = -1;
    // A reply without a number of the reflector's own says nothing of the gaps before it.
    if (Number.isNaN(probe.sample?.reflectorSequence)) {
      this.unprovableThrough = Math.max(this.unprovableThrough, probe.sequence);
    }
  }

  /** A late reply was delayed in one direction or the other, and its number does not say which. */
  answeredLate(sequence: number): void {
    this.unprovableThrough = Math.max(this.unprovableThrough, sequence);
  }

  /** Whether a reply that the reflector sent before this probe's may still be on its way. */
  awaitsEarlierReply(probe: SentProbe): boolean {
    const missing = this.numbering.missingBelow(probe.position);
    return missing > this.missing && missing < Infinity;
  }

  settleUnanswered(probe: SentProbe): void {
    if (this.missing++ === 0) this.firstMissing = probe.sequence;
  }

  /** Returns whether the probe is a cut. */
  settleAnswered(probe: SentProbe): boolean {
    this.highestPosition = Math.max(this.highestPosition, probe.position);
    this.lastOvertaker = Math.max(this.lastOvertaker, probe.overtakenBy);
    if (this.lastOvertaker > probe.index) return false;
    if (this.numbering.missingBelow(this.highestPosition) > this.missing) {
      this.unprovableThrough = Math.max(this.unprovableThrough, probe.sequence + confirmingProbes);
    }
    this.numbering.forgetBelow(this.highestPosition);
    this.missing = 0;
    this.firstMissing = Infinity;
    this.splitValidThrough = -1;
    return true;
  }

  private findSplit(): LossSplit | undefined {
    const { window } = this;
    let split: LossSplit | undefined;
    let missing = this.missing;
    let highestPosition = this.highestPosition;
    let lastOvertaker = this.lastOvertaker;
    let answered = 0;
    for (
      let index = window.first;
      index <= window.lastAnswered && answered < confirmingProbes;
      index++
    ) {
      const probe = window.at(index);
      if (!split) this.splitValidThrough = index;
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

/** Probes further apart than this are not checked for reordering against each other. */
const maxCompareDistance = 1024;

/** Rebuilds the order in which probes reached a stateful reflector, from its sequence numbers. */
export class ReflectorOrder {
  readonly numbering = new ReflectorNumbering();

  constructor(
    private readonly window: ProbeWindow,
    private readonly sequences: SentSequences,
  ) {}

  /** Takes a probe's first timely reply. Must be called before `window.lastAnswered` is updated. */
  answered(probe: SentProbe, number: number): void {
    const { numbering, window } = this;
    const afterLoss = probe.index !== window.lastAnswered + 1;
    if (Number.isNaN(number)) {
      probe.position = numbering.skip(probe.sequence);
      return;
    }
    probe.position =
      numbering.place(number, probe.sequence, this.sequences) ??
      numbering.restart(number, probe.sequence, afterLoss);

    const last = Math.min(window.lastAnswered, probe.index + maxCompareDistance);
    for (let index = probe.index + 1; index <= last; index++) {
      noteOvertaking(probe, window.at(index));
    }
    if (numbering.extent === 0) return;
    const first = Math.max(window.first, probe.index - maxCompareDistance);
    for (let index = first; index < probe.index; index++) noteOvertaking(window.at(index), probe);
  }

  /**
   * Whether the reflector itself sent this extra reply. If not, the reverse path duplicated it.
   * Undefined for a reply without a number.
   */
  isNew(sequence: number, number: number): boolean | undefined {
    if (Number.isNaN(number)) return undefined;
    return this.numbering.place(number, sequence, this.sequences) !== undefined;
  }
}

/** Notes whether `later` reached the reflector before `earlier` (RFC 4737 section 4.2.3). */
function noteOvertaking(earlier: SentProbe | undefined, later: SentProbe | undefined): void {
  if (!earlier || !later || later.position < 0 || later.position > earlier.position) return;
  earlier.forwardExtent = Math.max(earlier.forwardExtent, earlier.position - later.position);
  earlier.overtakenBy = Math.max(earlier.overtakenBy, later.index);
}
