import type { Addon } from './addon.js';

/** The words of SO_MEMINFO (linux/sock_diag.h). */
const MemoryField = { queuedBytes: 0, capacityBytes: 1, drops: 8 } as const;
const memory = new Uint32Array(MemoryField.drops + 1);
const memoryBytes = new Uint8Array(memory.buffer);

/** A queue is charged for a packet's whole buffer, and many drivers give each packet a page. */
const smallestBufferBytes = 4096;
const stampBytes = 1024;

/**
 * Counts the packets that a socket's receive queue had no room for. The kernel's drop counter holds
 * more than those: a UDP checksum is verified as its packet is read, and a failure counts there too.
 * A corrupt packet is the network's loss (RFC 7680 section 2.5), so drops are taken for overflow
 * only if the queue was at least half full around the time at which they were counted.
 */
export class OverflowWatch {
  /**
   * Once a socket has had drops, its queue is looked at before each read. Until then a system call
   * is saved, and how full the queue was is estimated from what the read took out of it.
   */
  private hasHadDrops = false;
  private wasFull = false;
  private drops = 0;

  constructor(
    private readonly addon: Pick<Addon, 'readSocketMemory'>,
    private readonly fd: number,
  ) {}

  /** Returns how many more packets have overflowed. */
  beforeRead(): number {
    return this.hasHadDrops ? this.check(0) : 0;
  }

  /** Returns how many more packets have overflowed. `octets` is the length of all `packets`. */
  afterRead(packets: number, octets: number, errorEntries: number): number {
    if (this.hasHadDrops) return this.check(0);
    // A queue that held one packet and its stamp was not full. No packet at all is what a corrupt
    // packet leaves behind, and its drop must be seen before a later overflow can be blamed for it.
    if (packets === 1 && errorEntries <= 1) return 0;
    return this.check(packets * smallestBufferBytes + 2 * octets + errorEntries * stampBytes);
  }

  private check(takenBytes: number): number {
    if (this.addon.readSocketMemory(this.fd, memoryBytes) < 0) return 0;
    const queuedBytes = memory[MemoryField.queuedBytes] ?? 0;
    const halfBytes = (memory[MemoryField.capacityBytes] ?? 0) / 2;
    const drops = memory[MemoryField.drops] ?? 0;
    const count = (drops - this.drops) >>> 0;
    const isOverflow = this.wasFull || queuedBytes + takenBytes >= halfBytes;
    this.drops = drops;
    this.wasFull = queuedBytes >= halfBytes;
    this.hasHadDrops ||= count > 0;
    return isOverflow ? count : 0;
  }
}
