import { dayMs, holdsTurnOfMonth, hourMs, periodStartMs } from './periods.js';
import type { RollUpTier, AgedRollUp } from './roll-up-table.js';
import type { Roller } from './roller.js';
import type { HistoryTables, Tier } from './tables.js';

export interface HistoryLimits {
  readonly maxAgeMs: number;
  readonly maxBytes: number;
  /** The age of the oldest roll-ups and events. By default there is no limit. */
  readonly rollUpAgeMs?: number;
  /** Whether a maintenance window of this session begins or ends between the two times. */
  readonly hasWindowEdge?: (name: string, afterMs: number, beforeMs: number) => boolean;
}

/**
 * The order in which the tiers give way when the history is full, each down to its share. Without
 * the shares, quarter hours would in time crowd out even the latest intervals.
 */
const shares: readonly (readonly [Tier, number])[] = [
  ['intervals', 0.2],
  ['quarters', 0.02],
  ['hours', 0.04],
  ['events', 0.01],
  ['windows', 0.01],
  ['months', 0.14],
  ['days', 0],
];

const rollUpTiers: readonly RollUpTier[] = ['quarters', 'hours', 'windows', 'months', 'days'];

/** Rows deleted in one transaction: few enough to keep the event loop responsive. */
const budgetRows = 400;
const intervalsAtOnce = 100;
const rollUpsAtOnce = 25;

/** Keeps the history within its limits. No interval goes before it is rolled up. */
export class Pruner {
  constructor(
    private readonly tables: HistoryTables,
    private readonly roller: Roller,
  ) {}

  /** Deletes a bounded number of rows over the limits, and returns whether more may remain. */
  prune(limits: HistoryLimits, rollsUp: boolean): boolean {
    const { tables } = this;
    let deleted = 0;
    const hasMore = tables.inTransaction(() => {
      deleted = this.deleteTooOld(limits, rollsUp);
      while (deleted < budgetRows && tables.usedBytes > limits.maxBytes) {
        const tier = this.tierToThin();
        const count = this.thin(tier, limits, rollsUp);
        deleted += count;
        if (count > 0) continue;
        if (tier !== 'intervals') return false;
        this.roller.slice(() => true);
        return true;
      }
      return deleted >= budgetRows;
    });
    if (deleted > 0) tables.shrink();
    return hasMore;
  }

  /** Forgets the sessions of which nothing is left. It reads them all, so it is seldom called. */
  forgetSessions({ maxAgeMs }: HistoryLimits): void {
    this.tables.series.deleteEmpty(Date.now() - Math.max(maxAgeMs, dayMs), budgetRows);
  }

  private deleteTooOld(limits: HistoryLimits, rollsUp: boolean): number {
    const { intervals, rollUps, events } = this.tables;
    const { maxAgeMs, rollUpAgeMs = Infinity } = limits;
    const nowMs = Date.now();
    let deleted = intervals.deleteEndedBy(
      nowMs - maxAgeMs,
      this.lastDeletableId(rollsUp),
      budgetRows,
    );
    deleted += events.deleteBefore(nowMs - rollUpAgeMs, budgetRows - deleted);
    // A day goes whole, so that what is left of it is never less exact than it was.
    const oldestDayMs = rollUpAgeMs === 0 ? Infinity : periodStartMs(nowMs - rollUpAgeMs, dayMs);
    for (const tier of rollUpTiers) {
      deleted += rollUps.deleteBegunBefore(tier, oldestDayMs, budgetRows - deleted);
    }
    return deleted;
  }

  private lastDeletableId(rollsUp: boolean): number {
    return rollsUp ? this.tables.series.rolledId : Infinity;
  }

  private tierToThin(): Tier | undefined {
    const bytes = this.tables.tierBytes;
    const total = Object.values(bytes).reduce((sum, each) => sum + each, 0);
    return shares.find(([tier, share]) => bytes[tier] > share * total)?.[0];
  }

  /** Returns how many rows have left the tier. Without a tier, only names are left to delete. */
  private thin(tier: Tier | undefined, limits: HistoryLimits, rollsUp: boolean): number {
    const { intervals, events, rollUps, series } = this.tables;
    if (tier === undefined) return series.deleteEmpty(Infinity, intervalsAtOnce);
    if (tier === 'events') return events.deleteBefore(Infinity, intervalsAtOnce);
    if (tier === 'intervals') {
      return intervals.deleteThrough(this.lastDeletableId(rollsUp), undefined, intervalsAtOnce);
    }
    const oldest = rollUps.oldestOn(tier, rollUpsAtOnce);
    const maySpare = tier === 'quarters' || tier === 'hours';
    for (const rollUp of oldest) {
      rollUps.move(rollUp, maySpare ? laterTierOf(rollUp, limits) : undefined);
    }
    return oldest.length;
  }
}

/** The tier for a quarter or an hour without which a report could not cut its hour or day. */
function laterTierOf(rollUp: AgedRollUp, { hasWindowEdge }: HistoryLimits): RollUpTier | undefined {
  const lengthMs = rollUp.lengthMs === hourMs ? dayMs : hourMs;
  const startMs = periodStartMs(rollUp.periodMs, lengthMs);
  if (holdsTurnOfMonth(startMs, lengthMs)) return 'months';
  return hasWindowEdge?.(rollUp.name, startMs, startMs + lengthMs) ? 'windows' : undefined;
}
