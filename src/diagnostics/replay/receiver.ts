/** Segments `start` up to but not including `end`. */
export interface Block {
  readonly start: number;
  readonly end: number;
}

export const holds = ({ start, end }: Block, segment: number): boolean =>
  start <= segment && segment < end;

export interface Ack {
  /** The first segment that has not arrived. */
  readonly next: number;
  readonly sack: readonly Block[];
  /** A segment that arrived again (D-SACK, RFC 2883). */
  readonly duplicate?: number;
  /** When the segment that drew this ACK was sent (the timestamp option). */
  readonly echo: number;
}

/** What fits in a TCP header beside the timestamp option (RFC 2018, section 3). */
const SACK_BLOCKS = 3;

/** A TCP receiver that acknowledges every segment at once. */
export class Receiver {
  #next = 0;
  /** The most recently changed first (RFC 2018, section 4). */
  #blocks: Block[] = [];

  receive(segment: number, sentAt: number): Ack {
    const isDuplicate = segment < this.#next || this.#blocks.some((block) => holds(block, segment));
    if (segment >= this.#next) this.#hold(segment);
    return {
      next: this.#next,
      sack: this.#blocks.slice(0, SACK_BLOCKS),
      duplicate: isDuplicate ? segment : undefined,
      echo: sentAt,
    };
  }

  #hold(segment: number): void {
    const touches = ({ start, end }: Block): boolean => start <= segment + 1 && segment <= end;
    const touching = this.#blocks.filter(touches);
    const start = Math.min(segment, ...touching.map((block) => block.start));
    const end = Math.max(segment + 1, ...touching.map((block) => block.end));
    this.#blocks = this.#blocks.filter((block) => !touches(block));
    if (start === this.#next) this.#next = end;
    else this.#blocks.unshift({ start, end });
  }
}
