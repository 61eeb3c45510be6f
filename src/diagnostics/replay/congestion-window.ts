/** Reno's window (RFC 5681) in segments, brought down in fast recovery by PRR (RFC 6937). */
export class CongestionWindow {
  private reduction?: { flightSize: number; delivered: number; sent: number };

  constructor(
    public size: number,
    public slowStartThreshold: number,
    private readonly ceiling: number,
  ) {}

  get isReducing(): boolean {
    return this.reduction !== undefined;
  }

  /** Opens the window for one ACK of new data outside fast recovery. */
  grow(): void {
    const step = this.size < this.slowStartThreshold ? 1 : 1 / this.size;
    this.size = Math.min(this.size + step, this.ceiling);
  }

  halveThreshold(segments: number): void {
    this.slowStartThreshold = Math.max(Math.floor(segments / 2), 2);
  }

  /** Leaves any reduction and goes on from `size`. */
  reset(size: number): void {
    this.reduction = undefined;
    this.size = size;
  }

  beginReduction(flightSize: number): void {
    this.halveThreshold(this.isReducing ? this.slowStartThreshold : this.size);
    this.reduction = { flightSize, delivered: 0, sent: 0 };
  }

  /** Sets the window to what PRR, with its slow-start reduction bound, lets out for one ACK. */
  reduce(delivered: number, pipe: number): void {
    const reduction = this.reduction;
    if (!reduction) return;
    reduction.delivered += delivered;
    const target = this.slowStartThreshold;
    const allowed =
      pipe > target
        ? Math.ceil((reduction.delivered * target) / reduction.flightSize) - reduction.sent
        : Math.min(target - pipe, Math.max(reduction.delivered - reduction.sent, delivered) + 1);
    // The first retransmission always goes out.
    this.size = pipe + Math.max(allowed, reduction.sent === 0 ? 1 : 0);
  }

  countSent(): void {
    if (this.reduction) this.reduction.sent += 1;
  }
}
