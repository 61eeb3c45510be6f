/** A stamp that takes longer than this may be given up for the room. */
const PATIENCE_SECONDS = 5;
const MOST_AWAITED = 4096;

interface Awaited {
  id: number;
  tag: number;
  sentSecond: number;
  stampsToCome: number;
}

/**
 * Finds the packet that a transmit stamp belongs to. The kernel numbers the packets that ask for
 * one, and this counts along, in a ring that grows only while stamps are slow to come.
 */
export class AwaitedStamps {
  private ring: (Awaited | undefined)[] = [undefined];
  private nextId = 0;

  get isEmpty(): boolean {
    return this.ring.every((entry) => !entry?.stampsToCome);
  }

  /** The kernel took a packet, and will stamp it in software and perhaps in hardware. */
  add(tag: number, sentSecond: number, stamps: number): void {
    const id = this.nextId;
    this.nextId = (id + 1) | 0;
    while (this.isTaken(id, sentSecond) && this.ring.length < MOST_AWAITED) this.grow();
    const entry = (this.ring[this.slotOf(id)] ??= { id, tag, sentSecond, stampsToCome: 0 });
    entry.id = id;
    entry.tag = tag;
    entry.sentSecond = sentSecond;
    entry.stampsToCome = stamps;
  }

  /** The tag of the packet with this number, unless it has been given up. */
  take(id: number): number | undefined {
    const entry = this.ring[this.slotOf(id)];
    if (entry?.id !== id || entry.stampsToCome === 0) return undefined;
    entry.stampsToCome--;
    return entry.tag;
  }

  private slotOf(id: number): number {
    return id & (this.ring.length - 1);
  }

  private isTaken(id: number, second: number): boolean {
    const entry = this.ring[this.slotOf(id)];
    if (!entry?.stampsToCome) return false;
    return second - entry.sentSecond < PATIENCE_SECONDS;
  }

  private grow(): void {
    const entries = this.ring;
    this.ring = Array.from({ length: entries.length * 2 });
    for (const entry of entries) if (entry) this.ring[this.slotOf(entry.id)] = entry;
  }
}
