import { setImmediate } from 'node:timers/promises';
import type { StateDirectory } from './directory.js';
import { HistoryTable, type Interval, type Page, type Query } from './history-table.js';

export interface HistoryLimits {
  readonly maxAgeMs: number;
  readonly maxBytes: number;
}

/** Told once when writing begins to fail, and once when it works again. */
export interface HistoryListener {
  failed(error: unknown): void;
  recovered(droppedIntervals: number): void;
}

const flushDelayMs = 1000;
const sweepPeriodMs = 60_000;
/** So much is written or deleted at a time, which keeps the event loop responsive. */
const batchRows = 200;
/** Beyond this, whoever appends must wait for the writing. */
const maxWaitingRows = 20_000;
const maxRowsWhileFailing = 5000;
const maxBytesInMemory = 8 * 2 ** 20;

/** Closed intervals, bounded by age and size. Writing is batched and never throws. */
export class History {
  readonly #table: HistoryTable;
  readonly #isInMemory: boolean;
  readonly #sweeper = setInterval(() => this.#schedule(0), sweepPeriodMs).unref();
  #limits: HistoryLimits = { maxAgeMs: Infinity, maxBytes: Infinity };
  #waiting: Interval[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isFailing = false;
  #isClosed = false;
  #dropped = 0;

  constructor(
    directory: StateDirectory,
    private readonly listener: HistoryListener,
  ) {
    this.#table = new HistoryTable(directory);
    this.#isInMemory = directory.path === undefined;
  }

  limit({ maxAgeMs, maxBytes }: HistoryLimits): void {
    const most = this.#isInMemory ? maxBytesInMemory : Infinity;
    this.#limits = { maxAgeMs, maxBytes: Math.min(maxBytes, most) };
    this.#schedule(0);
  }

  append(interval: Interval): void {
    if (this.#limits.maxBytes === 0 || this.#isClosed) return;
    const waiting = this.#waiting.push(interval);
    if (this.#isFailing) this.#dropExcess();
    else if (waiting > maxWaitingRows) this.#writeBatch();
    this.#schedule(flushDelayMs);
    // Thousands that waited for long would be dear to collect.
    if (waiting === batchRows && !this.#isFailing) this.#hurry();
  }

  /** Oldest first. */
  page(query: Query): Page {
    this.#flush();
    const oldestMs = Date.now() - this.#limits.maxAgeMs;
    return this.#table.select({ ...query, sinceMs: Math.max(query.sinceMs ?? oldestMs, oldestMs) });
  }

  /** Deletes what has been appended so far, for one name or for all. */
  async clear(name?: string): Promise<void> {
    this.#waiting = this.#waiting.filter((row) => name !== undefined && row.name !== name);
    const { lastId } = this.#table;
    while (!this.#isClosed && this.#table.deleteThrough(lastId, name, batchRows) > 0) {
      this.#table.shrink();
      await setImmediate();
    }
  }

  close(): void {
    this.#flush();
    this.#isClosed = true;
    clearTimeout(this.#timer);
    clearInterval(this.#sweeper);
  }

  #schedule(delayMs: number): void {
    if (this.#isClosed) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#writeBatch();
    }, delayMs).unref();
  }

  #hurry(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#schedule(0);
  }

  #flush(): void {
    while (this.#waiting.length > 0 && !this.#isClosed) {
      this.#writeBatch();
      if (this.#isFailing) return;
    }
  }

  #writeBatch(): void {
    try {
      const hasRows = this.#waiting.length > 0;
      if (hasRows) this.#table.insert(this.#waiting.slice(0, batchRows));
      this.#waiting.splice(0, batchRows);
      if (this.#prune() || this.#waiting.length > 0) this.#schedule(0);
      if (!this.#isFailing || !hasRows) return;
      this.listener.recovered(this.#dropped);
      this.#isFailing = false;
      this.#dropped = 0;
    } catch (error) {
      if (!this.#isFailing) this.listener.failed(error);
      this.#isFailing = true;
      this.#dropExcess();
    }
  }

  #dropExcess(): void {
    this.#dropped += this.#waiting.splice(0, this.#waiting.length - maxRowsWhileFailing).length;
  }

  /** Deletes a bounded amount, and returns whether more is to go. */
  #prune(): boolean {
    const table = this.#table;
    const { maxAgeMs, maxBytes } = this.#limits;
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
