import type { CallerTime } from './retransmission-timers.js';

export interface RackSegment {
  /** The time of the segment's latest transmission. */
  readonly sentAt: CallerTime;
  /** Where the segment ends in the sequence space, which must not wrap. */
  readonly sequence: number;
  readonly retransmitted?: boolean;
}

/** The sender's state once an acknowledgement is processed. */
export interface RackFeedback {
  /** SND.UNA and SND.NXT. */
  readonly unacknowledged: number;
  readonly next: number;
  /** The acknowledgement shows that a segment which was marked lost had arrived. */
  readonly dsack: boolean;
  readonly inRecovery: boolean;
  readonly exitingRecovery: boolean;
  readonly segmentsSacked: number;
}

const dupThresh = 3;
const persistRecoveries = 16;

/** Time-based loss detection (RFC 8985 section 6). */
export class Rack {
  private currentWindow: CallerTime = 0;
  private rtt: CallerTime = 0;
  private smoothedRtt: CallerTime = NaN;
  private sentAt: CallerTime = -Infinity;
  private sequence = -Infinity;
  private fack = -Infinity;
  private reorderingSeen = false;
  private dsackRound: number | undefined;
  private multiplier = 1;
  private persist = 0;
  private minRtt: CallerTime = Infinity;
  private nextMinRtt: CallerTime = Infinity;
  private minRttSince: CallerTime = -Infinity;

  /** A minimum round-trip time is forgotten one to two `minRttWindow`s after it was seen. */
  constructor(private readonly minRttWindow: CallerTime = Infinity) {}

  get reorderingWindow(): CallerTime {
    return this.currentWindow;
  }

  /** Steps 1 to 3, for each newly acknowledged segment. `echoedAt` is the ACK's TSecr, if any. */
  delivered(segment: RackSegment, now: CallerTime, echoedAt: CallerTime = Infinity): void {
    const rtt = now - segment.sentAt;
    if (segment.sequence > this.fack) this.fack = segment.sequence;
    else if (segment.sequence < this.fack && !segment.retransmitted) this.reorderingSeen = true;

    if (!segment.retransmitted) this.sampleRtt(rtt, now);
    else if (echoedAt < segment.sentAt || rtt < this.minRtt) return;
    this.rtt = rtt;
    if (this.isOvertaken(segment)) return;
    this.sentAt = segment.sentAt;
    this.sequence = segment.sequence;
  }

  /** Step 4, once for each acknowledgement. */
  adapt(feedback: RackFeedback): void {
    if (feedback.unacknowledged >= (this.dsackRound ?? Infinity)) this.dsackRound = undefined;
    if (this.dsackRound === undefined && feedback.dsack) {
      this.dsackRound = feedback.next;
      this.multiplier++;
      this.persist = persistRecoveries;
    } else if (feedback.exitingRecovery && --this.persist <= 0) {
      this.multiplier = 1;
    }
    const isEager = feedback.inRecovery || feedback.segmentsSacked >= dupThresh;
    this.currentWindow =
      isEager && !this.reorderingSeen
        ? 0
        : Math.min((this.multiplier * this.minRtt) / 4, this.smoothedRtt || 0);
  }

  /**
   * Step 5: when an unacknowledged segment is lost; Infinity until a later segment is delivered.
   */
  lostAt(segment: RackSegment): CallerTime {
    return this.isOvertaken(segment) ? this.overdueAt(segment) : Infinity;
  }

  /** Section 6.3: a timeout marks the first outstanding segment, and any other that is overdue. */
  overdueAt(segment: RackSegment): CallerTime {
    return segment.sentAt + this.rtt + this.currentWindow;
  }

  private isOvertaken({ sentAt, sequence }: RackSegment): boolean {
    return this.sentAt > sentAt || (this.sentAt === sentAt && this.sequence > sequence);
  }

  private sampleRtt(rtt: CallerTime, now: CallerTime): void {
    if (now - this.minRttSince >= this.minRttWindow) {
      this.minRtt = this.nextMinRtt;
      this.nextMinRtt = Infinity;
      this.minRttSince = now;
    }
    this.minRtt = Math.min(this.minRtt, rtt);
    this.nextMinRtt = Math.min(this.nextMinRtt, rtt);
    this.smoothedRtt = Number.isNaN(this.smoothedRtt) ? rtt : (7 * this.smoothedRtt + rtt) / 8;
  }
}
