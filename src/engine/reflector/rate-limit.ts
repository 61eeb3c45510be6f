// Each meter is one number: the time by which the packets so far would have come at the permitted
// rate (the generic cell rate algorithm). Times are those of arrival, so a stall makes no burst.
import { randomFillSync } from 'node:crypto';
import { Endpoint } from '../../socket/index.js';
import { AddressHash, seedWords } from './address-hash.js';
import type { DropReason } from './counters.js';

/** Packets may come this many nanoseconds ahead of their rate. */
const burst = 250e6;

const advance = (meter: number, now: number, rate: number): number =>
  Math.max(meter, now) + 1e9 / rate;

/** The limit of one negotiated session. */
export class RateLimit {
  private rate = Infinity;
  private meter = 0;

  /** Packets a second. */
  set(rate: number): void {
    this.rate = rate;
    this.meter = 0;
  }

  admits(now: number): boolean {
    if (this.meter > now + burst) return false;
    this.meter = advance(this.meter, now, this.rate);
    return true;
  }
}

export interface PacketRates {
  total: number;
  perSource: number;
}

const slotBits = 15;
const slots = 2 ** slotBits;
const cell = {
  total: 0,
  perSource: 1,
  totalMeter: 2,
  now: 3,
  limits: 4,
  shares: 4 + slots,
} as const;
const cellCount = cell.shares + slots;
const seedBytes = seedWords * Int32Array.BYTES_PER_ELEMENT;

/** A source below this part of its limit is modest. */
const modestShare = 0.1;

/**
 * The limits that all Light and STAMP reflectors share, in memory of fixed size. A source's meter
 * is the lower of two slots, so it takes a flood that collides with both to disturb it. Threads
 * update the meters without a lock, which can only let a few more packets through.
 */
export class SharedRateLimits {
  private readonly cells: Float64Array;
  private readonly hashes: [AddressHash, AddressHash];

  /** The last source and its two slots, since packets often come in runs. */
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
    const hashAt = (at: number): AddressHash =>
      new AddressHash(new Int32Array(buffer, at, seedWords));
    this.hashes = [hashAt(0), hashAt(seedBytes)];
    this.cells = new Float64Array(buffer, 2 * seedBytes);
    this.findSlotsOf(this.source);
  }

  set({ total, perSource }: PacketRates): void {
    this.cells[cell.total] = total;
    this.cells[cell.perSource] = perSource;
  }

  /** Counts a packet against the limits, or returns the one that it breaks. */
  charge(source: Endpoint, arrivedAt: number): DropReason | undefined {
    // After a stall one port's queue is read ahead of another's, and time must not go back.
    const now = (this.cells[cell.now] = Math.max(this.read(cell.now), arrivedAt));
    if (!source.hasAddressOf(this.source)) this.findSlotsOf(source);
    const { first, second } = this;
    const own = this.lower(cell.limits + first, cell.limits + second);
    if (own > now + burst) return 'source-rate';

    // Half of the common burst is kept for modest sources, so that floods cannot use it up.
    const share = this.lower(cell.shares + first, cell.shares + second);
    const isModest = share <= now + burst;
    const total = this.read(cell.totalMeter);
    if (total > now + (isModest ? burst : burst / 2)) return 'total-rate';

    const totalRate = this.read(cell.total);
    const sourceRate = Math.min(this.read(cell.perSource), totalRate);
    this.cells[cell.totalMeter] = advance(total, now, totalRate);
    this.raise(cell.limits + first, cell.limits + second, advance(own, now, sourceRate));
    if (!isModest) return undefined;
    const modestRate = sourceRate * modestShare;
    this.raise(cell.shares + first, cell.shares + second, advance(share, now, modestRate));
    return undefined;
  }

  private findSlotsOf(source: Endpoint): void {
    this.source.copyFrom(source);
    this.first = this.hashes[0].of(source) >>> (30 - slotBits);
    this.second = this.hashes[1].of(source) >>> (30 - slotBits);
  }

  private read(at: number): number {
    return this.cells[at] ?? 0;
  }

  private lower(first: number, second: number): number {
    return Math.min(this.read(first), this.read(second));
  }

  private raise(first: number, second: number, meter: number): void {
    this.cells[first] = Math.max(this.read(first), meter);
    this.cells[second] = Math.max(this.read(second), meter);
  }
}
