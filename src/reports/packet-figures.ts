// Sums a session's packets over a range, from the coarsest pieces that fit it. An interval counts
// where it began, so each packet is in exactly one of two ranges that follow each other.
import { lengthMsOf, MergedSummary, totalMsOf, within } from '../stats/roll-up/index.js';
import type { Stretch, Stretches } from '../stats/roll-up/index.js';
import type { Piece, SeriesReader } from '../store/history/index.js';
import type { Steps } from '../yang/index.js';

export interface StepFigures {
  readonly merged: MergedSummary;
  /** It includes a roll-up that reaches into other steps. */
  isCoarse: boolean;
}

export class PacketFigures {
  /** By the step's number. A step without packets has no entry. */
  readonly steps = new Map<number, StepFigures>();
  /** The time whose packets are counted, here or in the range before. */
  readonly counted: Stretch[] = [];

  constructor(
    private readonly reader: SeriesReader,
    private readonly range: Stretch,
    private readonly maintenance: Stretches,
    private readonly stepMs = Infinity,
  ) {}

  *read(): Steps<this> {
    for (const piece of this.reader.pieces(this.range)) yield* this.take(piece);
    return this;
  }

  private *take(piece: Piece): Steps {
    const { startMs, endMs, lastStartMs, rollUp } = piece;
    const { range } = this;
    yield;
    if (startMs >= range.endMs) return;
    if (lastStartMs < range.startMs) return void this.counted.push({ startMs, endMs });
    // Even a moment of maintenance could put that work's loss into the figures.
    const excludedMs = totalMsOf(within(this.maintenance, piece));
    if (excludedMs > 0 && (!rollUp || excludedMs === lengthMsOf(piece))) return;
    const belongs = excludedMs === 0 && startMs >= range.startMs && lastStartMs < range.endMs;
    const fits = belongs && this.stepAt(startMs) === this.stepAt(lastStartMs);
    if (fits || !rollUp) return this.add(piece, false);

    const { pieces, isComplete } = this.reader.finer(rollUp);
    if (!isComplete && belongs) return this.add(piece, true);
    for (const part of pieces) yield* this.take(part);
  }

  private add(piece: Piece, isCoarse: boolean): void {
    const { startMs, endMs, lastStartMs } = piece;
    const figures = piece.figures();
    if (!figures) return;
    const index = this.stepAt((startMs + lastStartMs) / 2);
    const step = this.steps.get(index) ?? {
      merged: new MergedSummary(this.stepMs < Infinity),
      isCoarse,
    };
    this.steps.set(index, step);
    step.merged.add(figures);
    step.isCoarse ||= isCoarse;
    this.counted.push({ startMs, endMs });
  }

  private stepAt(atMs: number): number {
    return Math.floor((atMs - this.range.startMs) / this.stepMs);
  }
}
