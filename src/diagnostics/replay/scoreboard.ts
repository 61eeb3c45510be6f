import { type ElapsedSeconds, type TcpAck, blockContains } from './tcp-receiver.js';

export interface Segment {
  readonly sequence: number;
  /** When the segment was last sent. */
  sentAt: ElapsedSeconds;
  retransmitted: boolean;
  sacked: boolean;
  /** Deemed lost, and not yet sent again. */
  lost: boolean;
}

/** What one ACK told the sender. */
export interface AckSummary {
  readonly ack: TcpAck;
  /** The cumulative acknowledgement moved. */
  readonly advanced: boolean;
  /** The cumulative acknowledgement stayed, with data outstanding (RFC 5681, section 2). */
  readonly isDuplicate: boolean;
  readonly hasNewSack: boolean;
  /** Segments first known, by this ACK, to have arrived. */
  readonly delivered: readonly Segment[];
}

/** The sender's record of its outstanding segments (RFC 6675, section 3). */
export class Scoreboard {
  /** SND.UNA. */
  oldest = 0;
  /** From SND.UNA to SND.NXT, in order. */
  readonly outstanding: Segment[] = [];

  /** SND.NXT. */
  get next(): number {
    return this.oldest + this.outstanding.length;
  }

  get flightSize(): number {
    return this.outstanding.length;
  }

  /** The segments believed to be in the network. */
  get inNetwork(): Segment[] {
    return this.outstanding.filter((segment) => !segment.sacked && !segment.lost);
  }

  get sackedCount(): number {
    return this.outstanding.filter((segment) => segment.sacked).length;
  }

  add(now: ElapsedSeconds): Segment {
    const segment = {
      sequence: this.next,
      sentAt: now,
      retransmitted: false,
      sacked: false,
      lost: false,
    };
    this.outstanding.push(segment);
    return segment;
  }

  update(ack: TcpAck): AckSummary {
    const isDuplicate = ack.next === this.oldest && this.flightSize > 0;
    const acknowledged = this.outstanding.splice(0, Math.max(0, ack.next - this.oldest));
    this.oldest += acknowledged.length;

    const newlySacked = this.outstanding.filter(
      ({ sequence, sacked }) => !sacked && ack.sack.some((block) => blockContains(block, sequence)),
    );
    const delivered = [...acknowledged.filter((segment) => !segment.sacked), ...newlySacked];
    for (const segment of newlySacked) Object.assign(segment, { sacked: true, lost: false });
    return {
      ack,
      advanced: acknowledged.length > 0,
      isDuplicate,
      hasNewSack: newlySacked.length > 0,
      delivered,
    };
  }
}
