import type { Coverage, StoredFigures, Stretch } from '../../stats/roll-up/index.js';
import type { Steps } from '../../yang/index.js';
import type { IdRange, StoredInterval } from './interval-table.js';
import { dayMs, hourMs, periodStartMs, quarterMs } from './periods.js';
import type { RollUp } from './roll-up-table.js';
import { coverageOf } from './roller.js';
import type { Series } from './series-table.js';
import { intervalFigures, rollUpFigures, spansOf } from './stored-figures.js';
import type { SeriesName } from './table.js';
import type { HistoryTables } from './tables.js';

/** An interval or a roll-up. Its stretch is the one that its intervals cover. */
export interface Piece extends Stretch {
  /** When its last interval began. */
  readonly lastStartMs: number;
  /** Undefined for a single interval. */
  readonly rollUp?: RollUp;
  figures(): StoredFigures | undefined;
}

/** What is stored of a roll-up in finer pieces. */
export interface FinerPieces {
  readonly pieces: Iterable<Piece>;
  /** Whether they hold every interval of the roll-up. */
  readonly isComplete: boolean;
}

const pageRows = 200;
const daysAtOnce = 8;

const pieceOf = (rollUp: RollUp): Piece => ({
  startMs: rollUp.startMs,
  endMs: rollUp.endMs,
  lastStartMs: rollUp.lastStartMs,
  rollUp,
  figures: () => rollUpFigures(rollUp),
});

const intervalPiece = (row: StoredInterval): Piece => ({
  startMs: row.startMs,
  endMs: row.endMs,
  lastStartMs: row.startMs,
  figures: () => intervalFigures(row),
});

/** Reads one series. Its roll-ups must be held meanwhile, or an interval could be read twice. */
export class SeriesReader {
  /** From the start of the first day that is rolled up to the end of the last. */
  readonly days: Stretch | undefined;
  private readonly series: Series | undefined;

  constructor(
    private readonly tables: HistoryTables,
    private readonly name: SeriesName,
  ) {
    this.series = tables.series.find(name);
    this.days = this.series && tables.rollUps.daysOf(this.series.id);
  }

  get terms(): string | undefined {
    return this.series?.terms ?? undefined;
  }

  /** The days that may hold time of `range`, and then the intervals that are in no day yet. */
  *pieces(range: Stretch): Generator<Piece> {
    // An interval may last a day, and belongs to the day on which it began.
    const bounds = { ...range, startMs: periodStartMs(range.startMs, dayMs) - dayMs };
    for (const some of this.inGroups(bounds)) yield* this.rollUps(dayMs, some).map(pieceOf);
    for (const row of this.unrolled()) yield intervalPiece(row);
  }

  /** The coarsest pieces that hold all of the roll-up or, failing that, most of it. */
  finer(whole: RollUp): FinerPieces {
    const period = { startMs: whole.periodMs, endMs: whole.periodMs + whole.lengthMs };
    let best = { pieces: [] as Piece[], intervals: 0 };
    for (const lengthMs of [hourMs, quarterMs].filter((each) => each < whole.lengthMs)) {
      const parts = this.rollUps(lengthMs, period);
      const intervals = parts.reduce((sum, part) => sum + part.intervals, 0);
      if (intervals === whole.intervals) return { pieces: parts.map(pieceOf), isComplete: true };
      if (intervals > best.intervals) best = { pieces: parts.map(pieceOf), intervals };
    }
    // Intervals are deleted oldest first.
    const isComplete = this.tables.intervals.has(whole.firstId);
    if (!isComplete && best.intervals > 0) return { pieces: best.pieces, isComplete };
    return { pieces: this.piecesOf(whole, period), isComplete };
  }

  /** Enters the days that begin within `bounds`. */
  *enterDays(coverage: Coverage, bounds: Stretch): Steps {
    for (const some of this.inGroups(bounds)) {
      const days = this.series ? this.tables.rollUps.coverages(this.series.id, some) : [];
      for (const day of days) coverageOf(day, coverage);
      yield;
    }
  }

  *enterUnrolled(coverage: Coverage): Steps {
    for (const row of this.unrolled()) {
      // Only a row of an earlier format needs its figures unpacked.
      const summary = row.basis ? undefined : intervalFigures(row)?.summary;
      if (summary) coverage.addInterval(summary);
      else if (row.basis) coverage.add(row, spansOf(row));
      yield;
    }
  }

  private unrolled(): Generator<StoredInterval> {
    const firstId = (this.series?.rolledId ?? 0) + 1;
    return this.intervals({ firstId, lastId: this.tables.intervals.lastId });
  }

  private *piecesOf(ids: IdRange, period: Stretch): Generator<Piece> {
    for (const row of this.intervals(ids)) {
      // After a step of the clock, intervals of another period may lie between.
      if (row.startMs >= period.startMs && row.startMs < period.endMs) yield intervalPiece(row);
    }
  }

  private *intervals({ firstId, lastId }: IdRange): Generator<StoredInterval> {
    for (let nextId: number | undefined = firstId; nextId !== undefined;) {
      const ids: IdRange = { firstId: nextId, lastId };
      const rows = this.tables.intervals.ofSeries(this.name, ids, pageRows);
      yield* rows;
      const last = rows[pageRows - 1];
      nextId = last && last.id + 1;
    }
  }

  private rollUps(lengthMs: number, bounds: Stretch): RollUp[] {
    return this.series ? this.tables.rollUps.select(this.series.id, lengthMs, bounds) : [];
  }

  /** The stored days within `bounds`, a few at a time. */
  private *inGroups(bounds: Stretch): Generator<Stretch> {
    if (!this.days) return;
    const endMs = Math.min(bounds.endMs, this.days.endMs);
    const groupMs = daysAtOnce * dayMs;
    for (let atMs = Math.max(bounds.startMs, this.days.startMs); atMs < endMs; atMs += groupMs) {
      yield { startMs: atMs, endMs: Math.min(atMs + groupMs, endMs) };
    }
  }
}
