/** After this long a packet's entry may be reused, though its stamp has not come. */
const stampTimeoutSeconds = 5;
const maxPending = 4096;

const Field = { id: 0, tag: 1, sentAtSeconds: 2, stampsLeft: 3 } as const;
const entrySize = 4;

/**
 * Matches transmit stamps to packets. The kernel numbers each packet that asks for a stamp
 * (SOF_TIMESTAMPING_OPT_ID), and this class keeps the same count. Its ring of entries grows only
 * while stamps are slow to come.
 */
export class PendingStamps {
  /** Entries are flattened into plain numbers, so that they are contiguous in memory. */
  private ring = new Array<number>(entrySize).fill(0);
  private nextId = 0;

  get isEmpty(): boolean {
    return this.ring.every(
      (value, offset) => offset % entrySize !== Field.stampsLeft || value === 0,
    );
  }

  /** Notes a packet that the kernel accepted. `stamps` is 1, or 2 with a hardware stamp. */
  add(tag: number, sentAtSeconds: number, stamps: number): void {
    const id = this.nextId;
    this.nextId = (id + 1) | 0;
    while (this.isTaken(id, sentAtSeconds) && this.ring.length < maxPending * entrySize) {
      // Doubling copies each entry into both slots that it could have; its id tells which to keep.
      this.ring = this.ring.concat(this.ring);
      this.clearDuplicates();
    }
    const { ring } = this;
    const offset = this.slotOf(id);
    ring[offset + Field.id] = id;
    ring[offset + Field.tag] = tag;
    ring[offset + Field.sentAtSeconds] = sentAtSeconds;
    ring[offset + Field.stampsLeft] = stamps;
  }

  /** The tag of the packet with this kernel number, unless the packet's entry has been reused. */
  take(id: number): number | undefined {
    const offset = this.slotOf(id);
    const stampsLeft = this.read(offset + Field.stampsLeft);
    if (this.read(offset + Field.id) !== id || stampsLeft === 0) return undefined;
    this.ring[offset + Field.stampsLeft] = stampsLeft - 1;
    return this.read(offset + Field.tag);
  }

  private read(offset: number): number {
    return this.ring[offset] ?? 0;
  }

  private slotOf(id: number): number {
    return (id * entrySize) & (this.ring.length - 1);
  }

  private isTaken(id: number, nowSeconds: number): boolean {
    const offset = this.slotOf(id);
    if (this.read(offset + Field.stampsLeft) === 0) return false;
    return nowSeconds - this.read(offset + Field.sentAtSeconds) < stampTimeoutSeconds;
  }

  private clearDuplicates(): void {
    for (let offset = 0; offset < this.ring.length; offset += entrySize) {
      if (this.slotOf(this.read(offset + Field.id)) !== offset) {
        this.ring[offset + Field.stampsLeft] = 0;
      }
    }
  }
}
