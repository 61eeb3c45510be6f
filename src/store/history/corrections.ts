// Writes into the history the direction of loss that was proven after its intervals had closed.
import { applyCorrection, correctSpans } from '../../stats/index.js';
import type { DirectionCorrection, Summary } from '../../stats/index.js';
import { MergedSummary } from '../../stats/roll-up/index.js';
import { deflated } from './format.js';
import { dayMs, hourMs, periodStartMs, quarterMs } from './periods.js';
import type { RollUp } from './roll-up-table.js';
import { coverageOf } from './roller.js';
import { figuresText, intervalFigures, packMerged, rollUpFigures } from './stored-figures.js';
import type { SeriesName } from './table.js';
import type { HistoryTables } from './tables.js';

export interface PendingCorrection extends SeriesName {
  readonly correction: DirectionCorrection;
  /** The newest interval that is still to be corrected. Later ones knew the direction already. */
  readonly lastId: number;
}

interface Change {
  readonly id: number;
  readonly before: Summary;
  readonly after: Summary;
}

/** Most corrections concern an interval or two, and a long one goes on in further steps. */
const stepRows = 16;

/** Corrects some intervals, newest first, and their roll-ups. Returns what remains to be done. */
export function correctSome(
  tables: HistoryTables,
  pending: PendingCorrection,
): PendingCorrection | undefined {
  const { correction, lastId } = pending;
  const rows = tables.intervals.ofSeries(pending, { firstId: 0, lastId }, stepRows, 'DESC');
  const changes: Change[] = [];
  for (const row of rows) {
    if (row.figures === undefined) continue;
    if (row.endMs < Math.floor(correction.startMs) || row.startMs > correction.endMs) continue;
    const before = intervalFigures(row)?.summary;
    if (!before) continue;
    const after = applyCorrection(before, correction);
    tables.intervals.setFigures(row.id, figuresText(after), JSON.stringify(after.spans));
    changes.push({ id: row.id, before, after });
  }
  const series = tables.series.find(pending);
  if (series) correctRollUps(tables, series.id, changes);
  const oldest = rows[stepRows - 1];
  if (oldest && oldest.startMs > correction.startMs) return { ...pending, lastId: oldest.id - 1 };
  if (series) correctCoverages(tables, series.id, correction);
  return undefined;
}

function correctRollUps({ rollUps }: HistoryTables, series: number, changes: Change[]): void {
  for (const lengthMs of [quarterMs, hourMs, dayMs]) {
    const periodOf = ({ before }: Change): number => periodStartMs(before.startMs, lengthMs);
    for (const periodMs of new Set(changes.map(periodOf))) {
      const rollUp = rollUps.find(series, lengthMs, periodMs);
      const own = changes.filter((each) => periodOf(each) === periodMs && holds(rollUp, each));
      if (!rollUp || own.length === 0) continue;
      const merged = new MergedSummary().add(rollUpFigures(rollUp));
      for (const { before, after } of own) merged.correct(before, after);
      rollUps.put({ ...rollUp, ...packMerged(merged) });
    }
  }
}

const holds = (rollUp: RollUp | undefined, { id }: Change): boolean =>
  rollUp !== undefined && id >= rollUp.firstId && id <= rollUp.lastId;

/** A coverage is corrected even if its intervals are gone. */
function correctCoverages(
  { rollUps }: HistoryTables,
  series: number,
  correction: DirectionCorrection,
): void {
  // An interval may have begun a day before the loss.
  const startMs = periodStartMs(correction.startMs, dayMs) - dayMs;
  for (const day of rollUps.select(series, dayMs, { startMs, endMs: correction.endMs + 1000 })) {
    if (day.endMs + 1000 < correction.startMs) continue;
    const coverage = coverageOf(day.coverage);
    coverage.spans = correctSpans(coverage.spans, correction);
    rollUps.put({ ...day, coverage: deflated(coverage.pack()) });
  }
}
