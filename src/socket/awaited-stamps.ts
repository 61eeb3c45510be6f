/** A stamp that takes longer than this may be given up for the room. */
const PATIENCE_SECONDS = 5;
const MOST_AWAITED = 4096;

const field = { id: 0, tag: 1, sentSecond: 2, stampsToCome: 3 } as const;
const ENTRY_SIZE = 4;

/**
 * Finds the packet that a transmit stamp belongs to. The kernel numbers the packets that ask for
 * one, and this counts along, in a ring that grows only while stamps are slow to come.
 */
export class AwaitedStamps {
  /** Plain numbers, which lie together in memory as objects would not. */
  private ring = new Array<number>(ENTRY_SIZE).fill(0);
  private nextId = 0;

  get isEmpty(): boolean {
    return this.ring.every((value, at) => at % ENTRY_SIZE !== field.stampsToCome || value === 0);
  }

  /** The kernel took a packet, and will stamp it in software and perhaps in hardware. */
  add(tag: number, sentSecond: number, stamps: number): void {
    const id = this.nextId;
    this.nextId = (id + 1) | 0;
    while (this.isTaken(id, sentSecond) && this.ring.length < MOST_AWAITED * ENTRY_SIZE) {
      // Each entry is then in both of the slots that it could have. Its id tells which is true.
      this.ring = this.ring.concat(this.ring);
      this.forgetCopies();
    }
    const { ring } = this;
    const at = this.slotOf(id);
    ring[at + field.id] = id;
    ring[at + field.tag] = tag;
    ring[at + field.sentSecond] = sentSecond;
    ring[at + field.stampsToCome] = stamps;
  }

  /** The tag of the packet with this number, unless it has been given up. */
  take(id: number): number | undefined {
    const at = this.slotOf(id);
    const stampsToCome = this.read(at + field.stampsToCome);
    if (this.read(at + field.id) !== id || stampsToCome === 0) return undefined;
    this.ring[at + field.stampsToCome] = stampsToCome - 1;
    return this.read(at + field.tag);
  }

  private read(at: number): number {
    return this.ring[at] ?? 0;
  }

  private slotOf(id: number): number {
    return (id * ENTRY_SIZE) & (this.ring.length - 1);
  }

  private isTaken(id: number, second: number): boolean {
    const at = this.slotOf(id);
    if (this.read(at + field.stampsToCome) === 0) return false;
    return second - this.read(at + field.sentSecond) < PATIENCE_SECONDS;
  }

  private forgetCopies(): void {
    for (let at = 0; at < this.ring.length; at += ENTRY_SIZE) {
      if (this.slotOf(this.read(at + field.id)) !== at) this.ring[at + field.stampsToCome] = 0;
    }
  }
}
