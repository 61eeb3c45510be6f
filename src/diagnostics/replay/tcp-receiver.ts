/** A duration, or a time since the start of a trace or a transfer. */
export type ElapsedSeconds = number;

/** Segments `start` up to but not including `end`. */
export interface SackBlock {
  readonly start: number;
  readonly end: number;
}

export const blockContains = ({ start, end }: SackBlock, segment: number): boolean =>
  start <= segment && segment < end;

export interface TcpAck {
  /** The first segment that has not arrived. */
  readonly next: number;
  readonly sack: readonly SackBlock[];
  /** A segment that arrived again (D-SACK, RFC 2883). */
  readonly duplicate?: number;
  /** When the segment that caused this ACK was sent (the timestamp option). */
  readonly echo: ElapsedSeconds;
}

/** The SACK blocks that fit in a TCP header beside the timestamp option (RFC 2018, section 3). */
const maxSackBlocks = 3;

/** A TCP receiver that acknowledges every segment at once. */
export class TcpReceiver {
  private next = 0;
  /** The blocks above `next`, the most recently changed first (RFC 2018, section 4). */
  private blocks: SackBlock[] = [];

  receive(segment: number, sentAt: ElapsedSeconds): TcpAck {
    const isDuplicate =
      segment < this.next || this.blocks.some((block) => blockContains(block, segment));
    if (segment >= this.next) this.store(segment);
    return {
      next: this.next,
      sack: this.blocks.slice(0, maxSackBlocks),
      duplicate: isDuplicate ? segment : undefined,
      echo: sentAt,
    };
  }

  private store(segment: number): void {
    const touches = ({ start, end }: SackBlock): boolean => start <= segment + 1 && segment <= end;
    const touching = this.blocks.filter(touches);
    const start = Math.min(segment, ...touching.map((block) => block.start));
    const end = Math.max(segment + 1, ...touching.map((block) => block.end));
    this.blocks = this.blocks.filter((block) => !touches(block));
    if (start === this.next) this.next = end;
    else this.blocks.unshift({ start, end });
  }
}
