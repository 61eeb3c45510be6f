import { setImmediate } from 'node:timers/promises';
import type { StateDirectory } from './state-directory.js';
import {
  HistoryTable,
  type StoredInterval,
  type HistoryPage,
  type HistoryQuery,
} from './history-table.js';

export interface HistoryLimits {
  readonly maxAgeMs: number;
  readonly maxBytes: number;
}

/** Called once when writing begins to fail, and once when writing works again. */
export interface HistoryListener {
  failed(error: unknown): void;
  recovered(droppedIntervals: number): void;
}

const flushDelayMs = 1000;
const sweepPeriodMs = 60_000;
/** Rows written or deleted in one transaction: few enough to keep the event loop responsive. */
const batchRows = 200;
/** With more rows queued than this, `append` writes a batch before it returns. */
const maxWaitingRows = 20_000;
const maxRowsWhileFailing = 5000;
const maxBytesInMemory = 8 * 2 ** 20;

/** Closed intervals, bounded by age and size. Writing is batched and never throws. */
export class History {
  private readonly table: HistoryTable;
  private readonly isInMemory: boolean;
  private readonly sweeper = setInterval(() => this.schedule(0), sweepPeriodMs).unref();
  private limits: HistoryLimits = { maxAgeMs: Infinity, maxBytes: Infinity };
  private waiting: StoredInterval[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isFailing = false;
  private isClosed = false;
  private dropped = 0;

  constructor(
    directory: StateDirectory,
    private readonly listener: HistoryListener,
  ) {
    this.table = new HistoryTable(directory);
    this.isInMemory = directory.path === undefined;
  }

  limit({ maxAgeMs, maxBytes }: HistoryLimits): void {
    const ceilingBytes = this.isInMemory ? maxBytesInMemory : Infinity;
    this.limits = { maxAgeMs, maxBytes: Math.min(maxBytes, ceilingBytes) };
    this.schedule(0);
  }

  append(interval: StoredInterval): void {
    if (this.limits.maxBytes === 0 || this.isClosed) return;
    const waiting = this.waiting.push(interval);
    if (this.isFailing) this.dropExcess();
    else if (waiting > maxWaitingRows) this.writeBatch();
    this.schedule(flushDelayMs);
    // Write a full batch at once: rows that stay queued reach V8's old generation, which is
    // costly to collect.
    if (waiting === batchRows && !this.isFailing) this.writeSoon();
  }

  /** The matching intervals, in the order in which they were appended. */
  page(query: HistoryQuery): HistoryPage {
    this.flush();
    const oldestMs = Date.now() - this.limits.maxAgeMs;
    return this.table.select({ ...query, sinceMs: Math.max(query.sinceMs ?? oldestMs, oldestMs) });
  }

  /** Deletes what has been appended so far, for one name or for all. */
  async clear(name?: string): Promise<void> {
    this.waiting = this.waiting.filter((row) => name !== undefined && row.name !== name);
    const { lastId } = this.table;
    while (!this.isClosed && this.table.deleteThrough(lastId, name, batchRows) > 0) {
      this.table.shrink();
      await setImmediate();
    }
  }

  close(): void {
    this.flush();
    this.isClosed = true;
    clearTimeout(this.timer);
    clearInterval(this.sweeper);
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

  private flush(): void {
    while (this.waiting.length > 0 && !this.isClosed) {
      this.writeBatch();
      if (this.isFailing) return;
    }
  }

  private writeBatch(): void {
    try {
      const hasRows = this.waiting.length > 0;
      if (hasRows) this.table.insert(this.waiting.slice(0, batchRows));
      this.waiting.splice(0, batchRows);
      if (this.prune() || this.waiting.length > 0) this.schedule(0);
      if (!this.isFailing || !hasRows) return;
      this.listener.recovered(this.dropped);
      this.isFailing = false;
      this.dropped = 0;
    } catch (error) {
      if (!this.isFailing) this.listener.failed(error);
      this.isFailing = true;
      this.dropExcess();
    }
  }

  private dropExcess(): void {
    this.dropped += this.waiting.splice(0, this.waiting.length - maxRowsWhileFailing).length;
  }

  /** Deletes a bounded number of rows over the limits, and returns whether more may remain. */
  private prune(): boolean {
    const table = this.table;
    const { maxAgeMs, maxBytes } = this.limits;
    const budget = 2 * batchRows;
    let deleted = table.deleteEndedBy(Date.now() - maxAgeMs, budget);
    while (deleted < budget && table.usedBytes > maxBytes) {
      const count = table.deleteOldest(batchRows / 2);
      if (count === 0) break;
      deleted += count;
    }
    if (deleted > 0) table.shrink();
    return deleted >= budget;
  }
}
