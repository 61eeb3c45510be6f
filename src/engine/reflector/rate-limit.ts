// Each meter is one number: the time by which the packets so far would have come at the permitted
// rate (the generic cell rate algorithm). Times are those of arrival, so a stall makes no burst.
import { randomFillSync } from 'node:crypto';
import { Endpoint } from '../../socket/index.js';
import { AddressHash, seedWords } from './address-hash.js';
import type { DropReason } from './counters.js';

/** Packets may come this far ahead of their rate. */
const burstNs = 250e6;

const advanceNs = (meterNs: number, nowNs: number, rate: number): number =>
  Math.max(meterNs, nowNs) + 1e9 / rate;

/** The limit of one negotiated session. */
export class RateLimit {
  private rate = Infinity;
  private meterNs = 0;

  /** `rate` is in packets a second. */
  set(rate: number): void {
    this.rate = rate;
    this.meterNs = 0;
  }

  admits(nowNs: number): boolean {
    if (this.meterNs > nowNs + burstNs) return false;
    this.meterNs = advanceNs(this.meterNs, nowNs, this.rate);
    return true;
  }
}

export interface PacketRates {
  total: number;
  perSource: number;
}

const slotBits = 15;
const slots = 2 ** slotBits;
const Cell = {
  total: 0,
  perSource: 1,
  totalMeterNs: 2,
  nowNs: 3,
  limits: 4,
  shares: 4 + slots,
} as const;
const cellCount = Cell.shares + slots;
const seedBytes = seedWords * Int32Array.BYTES_PER_ELEMENT;

/** A source that sends less than this share of its limit counts as low-rate. */
const lowRateShare = 0.1;

/**
 * The limits that all Light and STAMP reflectors share, in memory of fixed size. A source's meter
 * is the lower of two slots, so it takes a flood that collides with both to disturb the source.
 * Threads update the meters without a lock, which can only let a few more packets through.
 */
export class SharedRateLimits {
  private readonly cells: Float64Array;
  private readonly hashes: [AddressHash, AddressHash];

  /** The last source and its two slots, since one source often sends several packets in a row. */
  private readonly source = new Endpoint();
  private first = 0;
  private second = 0;

  static create(rates: PacketRates): SharedRateLimits {
    const buffer = new SharedArrayBuffer(
      2 * seedBytes + cellCount * Float64Array.BYTES_PER_ELEMENT,
    );
    randomFillSync(new Uint8Array(buffer, 0, 2 * seedBytes));
    const limits = new SharedRateLimits(buffer);
    limits.set(rates);
    return limits;
  }

  constructor(readonly buffer: SharedArrayBuffer) {
    const hashAt = (offset: number): AddressHash =>
      new AddressHash(new Int32Array(buffer, offset, seedWords));
    this.hashes = [hashAt(0), hashAt(seedBytes)];
    this.cells = new Float64Array(buffer, 2 * seedBytes);
    this.findSlotsOf(this.source);
  }

  set({ total, perSource }: PacketRates): void {
    this.cells[Cell.total] = total;
    this.cells[Cell.perSource] = perSource;
  }

  /** Counts a packet against the limits, or returns the one that it breaks. */
  charge(source: Endpoint, arrivedAtNs: number): DropReason | undefined {
    // After a stall one port's queue is read ahead of another's, and time must not go back.
    const nowNs = (this.cells[Cell.nowNs] = Math.max(this.read(Cell.nowNs), arrivedAtNs));
    if (!source.hasAddressOf(this.source)) this.findSlotsOf(source);
    const { first, second } = this;
    const sourceMeterNs = this.lowerNs(Cell.limits + first, Cell.limits + second);
    if (sourceMeterNs > nowNs + burstNs) return 'source-rate';

    // Half of the common burst is kept for low-rate sources, so that floods cannot use it up.
    const shareMeterNs = this.lowerNs(Cell.shares + first, Cell.shares + second);
    const isLowRate = shareMeterNs <= nowNs + burstNs;
    const totalMeterNs = this.read(Cell.totalMeterNs);
    if (totalMeterNs > nowNs + (isLowRate ? burstNs : burstNs / 2)) return 'total-rate';

    const totalRate = this.read(Cell.total);
    const sourceRate = Math.min(this.read(Cell.perSource), totalRate);
    this.cells[Cell.totalMeterNs] = advanceNs(totalMeterNs, nowNs, totalRate);
    this.raise(
      Cell.limits + first,
      Cell.limits + second,
      advanceNs(sourceMeterNs, nowNs, sourceRate),
    );
    if (!isLowRate) return undefined;
    const lowRate = sourceRate * lowRateShare;
    this.raise(Cell.shares + first, Cell.shares + second, advanceNs(shareMeterNs, nowNs, lowRate));
    return undefined;
  }

  private findSlotsOf(source: Endpoint): void {
    this.source.copyFrom(source);
    this.first = this.hashes[0].of(source) >>> (30 - slotBits);
    this.second = this.hashes[1].of(source) >>> (30 - slotBits);
  }

  private read(offset: number): number {
    return this.cells[offset] ?? 0;
  }

  private lowerNs(first: number, second: number): number {
    return Math.min(this.read(first), this.read(second));
  }

  private raise(first: number, second: number, meterNs: number): void {
    this.cells[first] = Math.max(this.read(first), meterNs);
    this.cells[second] = Math.max(this.read(second), meterNs);
  }
}
