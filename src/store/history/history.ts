import { setImmediate } from 'node:timers/promises';
import type { DirectionCorrection } from '../../stats/index.js';
import type { Stretch } from '../../stats/roll-up/index.js';
import type { Steps } from '../../yang/index.js';
import type { StateDirectory } from '../state-directory.js';
import { correctSome, type PendingCorrection } from './corrections.js';
import type { StoredEvent } from './event-table.js';
import { historyFormat } from './format.js';
import type {
  HistoryPage,
  HistoryQuery,
  NumberedInterval,
  StoredInterval,
} from './interval-table.js';
import { type HistoryLimits, Pruner } from './pruner.js';
import { Roller } from './roller.js';
import { SeriesReader } from './series-reader.js';
import { seriesKeyOf, type SeriesName } from './table.js';
import { HistoryTables } from './tables.js';

/** Called once when writing begins to fail, and once when writing works again. */
export interface HistoryListener {
  failed(error: unknown): void;
  recovered(droppedRows: number): void;
  /** Called once when the size limit has become too small for the roll-ups of so many sessions. */
  crowded?(sessions: number): void;
}

/** What waits to be written, in the order in which it came. */
type Entry =
  (StoredInterval & { readonly terms?: string }) | StoredEvent | Omit<PendingCorrection, 'lastId'>;

const flushDelayMs = 1000;
const sweepPeriodMs = 60_000;
/** Rows written or deleted in one transaction: few enough to keep the event loop responsive. */
const batchRows = 200;
/** With more rows queued than this, `append` writes a batch before it returns. */
const maxWaitingRows = 20_000;
const maxRowsWhileFailing = 5000;
const maxBytesInMemory = 8 * 2 ** 20;
const correctionsAtOnce = 8;
/** Intervals wait this long to be rolled up, or until they fill this share of the size limit. */
const rollDelayMs = 300_000;
const rollAtShare = 0.15;
/** The pause after each slice of rolling up, which leaves it a tenth of the time. */
const rollPauseMs = 45;
/** With less room for each session, roll-ups would be deleted as fast as they are made. */
const leastBytesPerSession = 16 * 1024;
/** With less than this, the same holds for quarter hours and hours. */
const fineBytesPerSession = 128 * 1024;
const searchRows = 5000;

/** Closed intervals, their roll-ups, and events, bounded by age and size. Writing never throws. */
export class History {
  private readonly tables: HistoryTables;
  private readonly roller: Roller;
  private readonly pruner: Pruner;
  private readonly isInMemory: boolean;
  private readonly sweeper = setInterval(() => this.sweep(), sweepPeriodMs).unref();
  private limits: HistoryLimits = { maxAgeMs: Infinity, maxBytes: Infinity };
  private waiting: Entry[] = [];
  private corrections: PendingCorrection[] = [];
  private timer: NodeJS.Timeout | undefined;
  private rollTimer: NodeJS.Timeout | undefined;
  private isFailing = false;
  private isCrowded = false;
  private isClosed = false;
  private dropped = 0;

  constructor(
    directory: StateDirectory,
    private readonly listener: HistoryListener,
    private readonly countSessions = (): number => 0,
  ) {
    this.tables = new HistoryTables(directory.open(historyFormat));
    this.roller = new Roller(this.tables);
    this.pruner = new Pruner(this.tables, this.roller);
    this.isInMemory = directory.path === undefined;
  }

  /** The oldest time of which anything is stored. */
  get oldestMs(): number | undefined {
    const times = [this.tables.rollUps.oldestMs, this.tables.intervals.following(0)?.startMs];
    const oldestMs = Math.min(...times.map((ms) => ms ?? Infinity));
    return oldestMs === Infinity ? undefined : oldestMs;
  }

  limit(limits: HistoryLimits): void {
    const ceilingBytes = this.isInMemory ? maxBytesInMemory : Infinity;
    this.limits = { ...limits, maxBytes: Math.min(limits.maxBytes, ceilingBytes) };
    this.schedule(0);
  }

  /** `terms` are the settings by which the session is judged. They are kept until others come. */
  append(interval: StoredInterval & { readonly terms?: string }): void {
    this.enqueue(interval);
  }

  record(event: StoredEvent): void {
    this.enqueue(event);
  }

  /** Applies to the intervals that have been appended so far. */
  correct({ name, member }: SeriesName, correction: DirectionCorrection): void {
    this.enqueue({ name, member, correction });
  }

  /** The matching intervals, in the order in which they were appended. */
  page(query: HistoryQuery): HistoryPage {
    this.flush();
    const oldestMs = Date.now() - this.limits.maxAgeMs;
    const sinceMs = Math.max(query.sinceMs ?? oldestMs, oldestMs);
    return this.tables.intervals.select({ ...query, sinceMs });
  }

  /** Writes what has come so far, so that the methods below find it. */
  *catchUp(): Steps {
    for (let left = this.waiting.length; left > 0 && this.canWrite; left -= batchRows) {
      yield this.writeBatch();
    }
    while (this.corrections.length > 0 && this.canWrite) yield this.writeBatch();
  }

  /** Every session and member that is known, of one name or of all, in no order. */
  *seriesNamed(name: string | undefined): Steps<SeriesName[]> {
    const { intervals, series } = this.tables;
    const firstUnrolledId = Math.max(series.rolledId + 1, intervals.firstId);
    const { lastId } = intervals;
    const found = new Map<string, SeriesName>();
    for (const each of series.list(name)) {
      found.set(seriesKeyOf(each), { name: each.name, member: each.member });
    }
    // An earlier release left no names but those in its intervals.
    for (let firstId = firstUnrolledId; firstId <= lastId; firstId += searchRows) {
      for (const each of intervals.seriesAmong({ firstId, lastId: firstId + searchRows })) {
        if (name === undefined || each.name === name) found.set(seriesKeyOf(each), each);
      }
      yield;
    }
    return [...found.values()];
  }

  /** Runs `work` on a series whose roll-ups stay as they are meanwhile. */
  *read<Result>(series: SeriesName, work: (reader: SeriesReader) => Steps<Result>): Steps<Result> {
    const release = this.roller.hold(series);
    try {
      return yield* work(new SeriesReader(this.tables, series));
    } finally {
      release();
    }
  }

  events(of: Partial<SeriesName>, range: Stretch, limit: number): StoredEvent[] {
    return this.tables.events.select(of, range, limit);
  }

  /** Deletes what has been appended so far, for one name or for all. */
  async clear(name?: string): Promise<void> {
    const isKept = (entry: Partial<SeriesName>): boolean =>
      name !== undefined && entry.name !== name;
    for (const entry of this.waiting) if (!isKept(entry)) this.keepTerms(entry);
    this.waiting = this.waiting.filter(isKept);
    const { intervals, rollUps, events } = this.tables;
    const [lastId, lastEventId] = [intervals.lastId, events.lastId];
    const deleteSome = (): number =>
      intervals.deleteThrough(lastId, name, batchRows) ||
      rollUps.deleteOf(name, batchRows) ||
      events.deleteThrough(lastEventId, name, batchRows);
    const release = this.roller.hold();
    try {
      while (!this.isClosed && deleteSome() > 0) {
        this.tables.shrink();
        await setImmediate();
      }
    } finally {
      release();
    }
  }

  close(): void {
    this.flush();
    this.isClosed = true;
    clearTimeout(this.timer);
    clearTimeout(this.rollTimer);
    clearInterval(this.sweeper);
  }

  private get canWrite(): boolean {
    return !this.isClosed && !this.isFailing;
  }

  /** Decides, by the room that each session has, which roll-ups are made. False for none. */
  private chooseRollUps(): boolean {
    const { maxBytes, rollUpAgeMs } = this.limits;
    if (rollUpAgeMs === 0 || maxBytes === 0) return false;
    const sessions = this.countSessions();
    this.roller.hasOnlyDays = sessions * fineBytesPerSession > maxBytes;
    const wasCrowded = this.isCrowded;
    this.isCrowded = sessions * leastBytesPerSession > maxBytes;
    if (this.isCrowded && !wasCrowded) this.listener.crowded?.(sessions);
    return !this.isCrowded;
  }

  private enqueue(entry: Entry): void {
    if (this.limits.maxBytes === 0 || this.isClosed) return;
    const waiting = this.waiting.push(entry);
    if (this.isFailing) this.dropExcess();
    else if (waiting > maxWaitingRows) this.writeBatch();
    this.schedule(flushDelayMs);
    // Write a full batch at once: rows that stay queued reach V8's old generation, which is
    // costly to collect.
    if (waiting === batchRows && !this.isFailing) this.writeSoon();
  }

  private schedule(delayMs: number): void {
    if (this.isClosed) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.writeBatch();
    }, delayMs).unref();
  }

  private writeSoon(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.schedule(0);
  }

  private sweep(): void {
    this.attempt(() => this.pruner.forgetSessions(this.limits));
    this.schedule(0);
  }

  private flush(): void {
    while (this.waiting.length + this.corrections.length > 0 && !this.isClosed) {
      this.writeBatch();
      if (this.isFailing) return;
    }
  }

  private writeBatch(): void {
    this.attempt(() => {
      const hasRows = this.waiting.length > 0;
      if (hasRows) this.writeWaiting();
      if (this.corrections.length > 0) this.writeCorrections();
      const hasExcess = this.pruner.prune(this.limits, this.chooseRollUps());
      if (hasExcess || this.waiting.length + this.corrections.length > 0) this.schedule(0);
      this.scheduleRoll();
      if (!this.isFailing || !hasRows) return;
      this.listener.recovered(this.dropped);
      this.isFailing = false;
      this.dropped = 0;
    });
  }

  private writeWaiting(): void {
    const { intervals, events } = this.tables;
    const corrections: PendingCorrection[] = [];
    this.tables.inTransaction(() => {
      for (const entry of this.waiting.slice(0, batchRows)) {
        if ('correction' in entry) corrections.push({ ...entry, lastId: intervals.lastId });
        else if ('details' in entry) events.insert(entry);
        else intervals.insert(entry);
        this.keepTerms(entry);
      }
    });
    this.waiting.splice(0, batchRows);
    this.corrections.push(...corrections);
  }

  private keepTerms(entry: Entry): void {
    if ('terms' in entry && entry.terms) this.tables.series.touch(entry, entry.endMs, entry.terms);
  }

  private writeCorrections(): void {
    const some = this.corrections.slice(0, correctionsAtOnce);
    const unfinished = this.tables.inTransaction(() =>
      some.flatMap((pending) => correctSome(this.tables, pending) ?? []),
    );
    this.corrections.splice(0, some.length, ...unfinished);
  }

  private scheduleRoll(): void {
    if (this.rollTimer || this.isClosed || !this.chooseRollUps()) return;
    const { intervals, series } = this.tables;
    const oldest = intervals.following(series.rolledId);
    if (!oldest || !this.isDue(oldest)) return;
    this.rollTimer = setTimeout(() => {
      this.rollTimer = undefined;
      this.attempt(() => {
        this.roller.slice((interval) => this.isDue(interval));
        this.scheduleRoll();
      });
      this.schedule(flushDelayMs);
    }, rollPauseMs).unref();
  }

  private isDue({ id, endMs }: NumberedInterval): boolean {
    const { maxAgeMs, maxBytes } = this.limits;
    const delayMs = Math.min(Math.max(maxAgeMs, sweepPeriodMs), rollDelayMs);
    if (endMs < Date.now() - delayMs) return true;
    const { lastId, rowBytes } = this.tables.intervals;
    return (lastId - id) * rowBytes > rollAtShare * maxBytes;
  }

  private attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!this.isFailing) this.listener.failed(error);
      this.isFailing = true;
      this.dropExcess();
    }
  }

  private dropExcess(): void {
    this.dropped += this.waiting.splice(0, this.waiting.length - maxRowsWhileFailing).length;
  }
}
