import { type Ack, Receiver } from './receiver.js';
import { type RecoveryParts, Sender, type SenderStart } from './sender.js';

/** What the network does with one segment and its ACK. */
export interface Passage {
  /** When each copy's ACK is back at the sender; none if the segment is dropped. */
  readonly returnsAt: readonly number[];
  readonly losesAck?: boolean;
}

export type Network = (now: number, sequence: number) => Passage;

export interface TransferResult {
  /** Absent if the sender gave up. */
  readonly completionTime?: number;
  /** From sending a segment that was dropped until the sender acted on it. */
  readonly detectionTimes: readonly number[];
  readonly timeouts: number;
  /** Timeouts for a segment that had not been dropped. */
  readonly spuriousTimeouts: number;
  readonly retransmissions: number;
  /** Retransmissions of a segment of which an earlier copy had not been dropped. */
  readonly needlessRetransmissions: number;
}

/** As Linux's tcp_retries2. */
const MOST_TIMEOUTS_IN_A_ROW = 15;

interface Arrival {
  readonly at: number;
  readonly deliver: () => Ack | undefined;
}

/** One transfer over a network, watched by an observer who knows what was really dropped. */
export class Transfer {
  readonly sender: Sender;
  readonly #receiver = new Receiver();
  readonly #arrivals: Arrival[] = [];
  readonly #gotThrough = new Set<number>();
  readonly #undetectedSince = new Map<number, number>();
  readonly #tally = {
    detectionTimes: [] as number[],
    timeouts: 0,
    spuriousTimeouts: 0,
    retransmissions: 0,
    needlessRetransmissions: 0,
  };
  #timeoutsInARow = 0;

  constructor(
    parts: RecoveryParts,
    start: SenderStart,
    private readonly network: Network,
  ) {
    this.sender = new Sender(parts, start, {
      transmit: ({ sequence, retransmitted }) => this.#carry(sequence, retransmitted),
      markedLost: ({ sequence }) => this.#detect(sequence),
      timedOut: (oldest) => this.#countTimeout(oldest),
    });
  }

  /** Writes `segments` at time zero and runs until they are acknowledged or the sender gives up. */
  complete(segments: number): TransferResult {
    this.sender.write(segments, 0);
    while (this.sender.board.oldest < segments) {
      if (this.#timeoutsInARow > MOST_TIMEOUTS_IN_A_ROW) return this.#tally;
      this.#step();
    }
    return { ...this.#tally, completionTime: this.sender.now };
  }

  #step(): void {
    const { sender } = this;
    const deadline = Math.max(sender.deadline, sender.now);
    const [arrival] = this.#arrivals;
    if (!arrival || deadline < arrival.at) return sender.expire(deadline);
    this.#arrivals.shift();
    const ack = arrival.deliver();
    if (!ack) return;
    if (ack.next > sender.board.oldest) this.#timeoutsInARow = 0;
    sender.receive(ack, arrival.at);
  }

  #carry(sequence: number, isRetransmission: boolean): void {
    const { now } = this.sender;
    const { returnsAt, losesAck } = this.network(now, sequence);
    this.#detect(sequence);
    if (isRetransmission) this.#tally.retransmissions += 1;
    if (this.#gotThrough.has(sequence)) this.#tally.needlessRetransmissions += 1;
    else if (returnsAt.length > 0) this.#gotThrough.add(sequence);
    else this.#undetectedSince.set(sequence, now);

    const deliver = (): Ack | undefined => {
      const ack = this.#receiver.receive(sequence, now);
      return losesAck ? undefined : ack;
    };
    for (const at of returnsAt) {
      const place = this.#arrivals.findLastIndex((earlier) => earlier.at <= at) + 1;
      this.#arrivals.splice(place, 0, { at, deliver });
    }
  }

  #detect(sequence: number): void {
    const since = this.#undetectedSince.get(sequence);
    if (since === undefined) return;
    this.#undetectedSince.delete(sequence);
    this.#tally.detectionTimes.push(this.sender.now - since);
  }

  #countTimeout(oldest: number): void {
    this.#timeoutsInARow += 1;
    this.#tally.timeouts += 1;
    if (this.#gotThrough.has(oldest)) this.#tally.spuriousTimeouts += 1;
  }
}
