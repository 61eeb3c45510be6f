import type { RecoveryParts } from './recovery-parts.js';
import { type ElapsedSeconds, type TcpAck, TcpReceiver } from './tcp-receiver.js';
import { TcpSender, type TcpSenderStart } from './tcp-sender.js';

/** What the network does with one segment and its ACK. */
export interface SegmentDelivery {
  /** When each copy's ACK is back at the sender; none if the segment is dropped. */
  readonly returnsAt: readonly ElapsedSeconds[];
  readonly losesAck?: boolean;
}

export type NetworkModel = (now: ElapsedSeconds, sequence: number) => SegmentDelivery;

export interface TransferResult {
  /** Absent if the sender gave up. */
  readonly completionTime?: ElapsedSeconds;
  /** From sending a segment that was dropped until the sender acted on it. */
  readonly detectionTimes: readonly ElapsedSeconds[];
  readonly timeouts: number;
  /** Timeouts for a segment that had not been dropped. */
  readonly spuriousTimeouts: number;
  readonly retransmissions: number;
  /** Retransmissions of a segment of which an earlier copy had not been dropped. */
  readonly needlessRetransmissions: number;
}

/** The sender gives up after this many, as with Linux's default tcp_retries2. */
const maxTimeoutsInARow = 15;

interface Arrival {
  readonly at: ElapsedSeconds;
  readonly deliver: () => TcpAck | undefined;
}

/** Simulates one transfer, and compares the sender's actions with what the network dropped. */
export class TcpTransfer {
  readonly sender: TcpSender;
  private readonly receiver = new TcpReceiver();
  private readonly arrivals: Arrival[] = [];
  private readonly undropped = new Set<number>();
  private readonly undetectedSince = new Map<number, ElapsedSeconds>();
  private readonly totals = {
    detectionTimes: [] as ElapsedSeconds[],
    timeouts: 0,
    spuriousTimeouts: 0,
    retransmissions: 0,
    needlessRetransmissions: 0,
  };
  private timeoutsInARow = 0;

  constructor(
    parts: RecoveryParts,
    start: TcpSenderStart,
    private readonly network: NetworkModel,
  ) {
    this.sender = new TcpSender(parts, start, {
      transmit: ({ sequence, retransmitted }) => this.transmit(sequence, retransmitted),
      markedLost: ({ sequence }) => this.detect(sequence),
      timedOut: (oldest) => this.countTimeout(oldest),
    });
  }

  /** Writes `segments` at time zero and runs until they are acknowledged or the sender gives up. */
  complete(segments: number): TransferResult {
    this.sender.write(segments, 0);
    while (this.sender.scoreboard.oldest < segments) {
      if (this.timeoutsInARow > maxTimeoutsInARow) return this.totals;
      this.step();
    }
    return { ...this.totals, completionTime: this.sender.now };
  }

  private step(): void {
    const { sender } = this;
    const deadline = Math.max(sender.deadline, sender.now);
    const [arrival] = this.arrivals;
    if (!arrival || deadline < arrival.at) return sender.expire(deadline);
    this.arrivals.shift();
    const ack = arrival.deliver();
    if (!ack) return;
    if (ack.next > sender.scoreboard.oldest) this.timeoutsInARow = 0;
    sender.receive(ack, arrival.at);
  }

  private transmit(sequence: number, isRetransmission: boolean): void {
    const { now } = this.sender;
    const { returnsAt, losesAck } = this.network(now, sequence);
    this.detect(sequence);
    if (isRetransmission) this.totals.retransmissions += 1;
    if (this.undropped.has(sequence)) this.totals.needlessRetransmissions += 1;
    else if (returnsAt.length > 0) this.undropped.add(sequence);
    else this.undetectedSince.set(sequence, now);

    const deliver = (): TcpAck | undefined => {
      const ack = this.receiver.receive(sequence, now);
      return losesAck ? undefined : ack;
    };
    for (const at of returnsAt) {
      const index = this.arrivals.findLastIndex((earlier) => earlier.at <= at) + 1;
      this.arrivals.splice(index, 0, { at, deliver });
    }
  }

  private detect(sequence: number): void {
    const since = this.undetectedSince.get(sequence);
    if (since === undefined) return;
    this.undetectedSince.delete(sequence);
    this.totals.detectionTimes.push(this.sender.now - since);
  }

  private countTimeout(oldest: number): void {
    this.timeoutsInARow += 1;
    this.totals.timeouts += 1;
    if (this.undropped.has(oldest)) this.totals.spuriousTimeouts += 1;
  }
}
