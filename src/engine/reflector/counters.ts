import { Endpoint } from '../../socket/index.js';

/** Why a reflector leaves a packet unanswered, in the words of the `reason` label. */
export const dropReasons = [
  'too-short',
  'bad-hmac',
  'not-unicast',
  'loop',
  'not-allowed',
  'unknown-sender',
  'not-started',
  'wrong-link',
  'source-rate',
  'total-rate',
  'session-rate',
  'too-many-senders',
  'queue-overflow',
  'send-failed',
] as const;

export type DropReason = (typeof dropReasons)[number];

export interface DropCount {
  reason: DropReason;
  count: number;
}

const Cell = {
  received: 0,
  sent: 1,
  lastReceivedSequence: 2,
  lastSentSequence: 3,
  senderPort: 4,
  senders: 5,
  lastDropReason: 6,
  /** Four words and a port. */
  lastDropSource: 7,
  drops: 12,
} as const;

const bufferBytes = (Cell.drops + dropReasons.length) * Float64Array.BYTES_PER_ELEMENT;

/** One reflector's counters, in memory that its thread writes and the main thread reads. */
export class ReflectorCounters {
  private readonly cells: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(bufferBytes)) {
    this.cells = new Float64Array(buffer);
  }

  /**
   * A Light reflector counts every packet that it reads; a session counts its sender's valid
   * packets.
   */
  get received(): number {
    return this.read(Cell.received);
  }

  get sent(): number {
    return this.read(Cell.sent);
  }

  get lastReceivedSequence(): number | undefined {
    return this.received > 0 ? this.read(Cell.lastReceivedSequence) : undefined;
  }

  get lastSentSequence(): number | undefined {
    return this.sent > 0 ? this.read(Cell.lastSentSequence) : undefined;
  }

  /** The port that a session's packets really come from. */
  get senderPort(): number {
    return this.read(Cell.senderPort);
  }

  set senderPort(port: number) {
    this.cells[Cell.senderPort] = port;
  }

  /** How many senders a stateful Light reflector remembers. */
  get senders(): number {
    return this.read(Cell.senders);
  }

  set senders(count: number) {
    this.cells[Cell.senders] = count;
  }

  /** The reasons that have occurred. */
  get dropped(): DropCount[] {
    return dropReasons
      .map((reason, index) => ({ reason, count: this.read(Cell.drops + index) }))
      .filter(({ count }) => count > 0);
  }

  /** The latest packet that was turned away, for the log. */
  get lastRefusal(): { reason: DropReason; from: string } | undefined {
    const reason = dropReasons[this.read(Cell.lastDropReason) - 1];
    const [word0, word1, word2, word3, port] = this.cells.subarray(Cell.lastDropSource);
    const from = Object.assign(new Endpoint(), { word0, word1, word2, word3, port });
    return reason && { reason, from: from.toString() };
  }

  countReceived(sequence = 0): void {
    this.cells[Cell.lastReceivedSequence] = sequence;
    this.add(Cell.received, 1);
  }

  countSent(sequence: number): void {
    this.cells[Cell.lastSentSequence] = sequence;
    this.add(Cell.sent, 1);
  }

  countDrops(reason: DropReason, count: number): void {
    this.add(Cell.drops + dropReasons.indexOf(reason), count);
  }

  countRefusal(reason: DropReason, from: Endpoint): void {
    const { cells } = this;
    cells[Cell.lastDropSource] = from.word0;
    cells[Cell.lastDropSource + 1] = from.word1;
    cells[Cell.lastDropSource + 2] = from.word2;
    cells[Cell.lastDropSource + 3] = from.word3;
    cells[Cell.lastDropSource + 4] = from.port;
    cells[Cell.lastDropReason] = dropReasons.indexOf(reason) + 1;
    this.countDrops(reason, 1);
  }

  /** Adds another reflector's packets and drops to these. */
  addAll(other: ReflectorCounters): void {
    this.add(Cell.received, other.received);
    this.add(Cell.sent, other.sent);
    for (let offset = Cell.drops; offset < this.cells.length; offset++) {
      this.add(offset, other.read(offset));
    }
  }

  private read(offset: number): number {
    return this.cells[offset] ?? 0;
  }

  private add(offset: number, count: number): void {
    this.cells[offset] = this.read(offset) + count;
  }
}
