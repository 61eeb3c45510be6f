import { setImmediate } from 'node:timers/promises';
import type { StateDirectory } from './directory.js';
import {
  HistoryTable,
  type Interval,
  type Page,
  type Query,
  type Row,
  rowOf,
} from './history-table.js';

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
const batchRows = 1000;
/** What waits in memory while the disk is full. */
const maxWaitingRows = 5000;
const maxBytesInMemory = 8 * 2 ** 20;

/** Closed intervals, bounded by age and size. Writing is batched and never throws. */
export class History {
  readonly #table: HistoryTable;
  readonly #isInMemory: boolean;
  readonly #sweeper = setInterval(() => this.#schedule(0), sweepPeriodMs).unref();
  #limits: HistoryLimits = { maxAgeMs: Infinity, maxBytes: Infinity };
  #waiting: Row[] = [];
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
    const waiting = this.#waiting.push(rowOf(interval));
    if (waiting >= batchRows && !this.#isFailing) this.#flush();
    if (waiting > maxWaitingRows) this.#dropped += this.#waiting.splice(0, batchRows).length;
    this.#schedule(flushDelayMs);
  }

  /** Oldest first. */
  page(query: Query): Page {
    if (this.#waiting.length > 0) this.#flush();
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
      this.#flush();
    }, delayMs).unref();
  }

  #flush(): void {
    if (this.#isClosed) return;
    try {
      const hasRows = this.#waiting.length > 0;
      if (hasRows) this.#table.insert(this.#waiting);
      this.#waiting = [];
      if (this.#prune()) this.#schedule(0);
      if (!this.#isFailing || !hasRows) return;
      this.listener.recovered(this.#dropped);
      this.#isFailing = false;
      this.#dropped = 0;
    } catch (error) {
      if (!this.#isFailing) this.listener.failed(error);
      this.#isFailing = true;
    }
  }

  /** Deletes a bounded amount, and returns whether more is to go. */
  #prune(): boolean {
    const table = this.#table;
    const { maxAgeMs, maxBytes } = this.#limits;
    const budget = 2 * batchRows;
    let deleted = table.deleteEndedBy(Date.now() - maxAgeMs, budget);
    while (deleted < budget && table.usedBytes > maxBytes) {
      const count = table.deleteOldest(batchRows / 10);
      if (count === 0) break;
      deleted += count;
    }
    if (deleted > 0) table.shrink();
    return deleted >= budget;
  }
}
