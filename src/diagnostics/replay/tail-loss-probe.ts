import type { ElapsedSeconds } from './tcp-receiver.js';
import type { AckSummary, Segment } from './scoreboard.js';

/** RFC 8985, section 7: sends one segment to elicit an ACK before the retransmission timeout. */
export class TailLossProbe {
  /** When the probe timeout (PTO) expires. */
  dueAt: ElapsedSeconds = Infinity;
  private smoothedRtt?: ElapsedSeconds;
  private hasFreshSample = false;
  private inFlight?: { sequence: number; isRetransmission: boolean };

  sample(rtt: ElapsedSeconds): void {
    this.smoothedRtt = (7 * (this.smoothedRtt ?? rtt) + rtt) / 8;
    this.hasFreshSample = true;
  }

  /** Section 7.2. The receiver delays no ACK, so a lone segment gets no more time. */
  schedule(now: ElapsedSeconds, timeoutAt: ElapsedSeconds): void {
    this.dueAt = Math.min(now + 2 * (this.smoothedRtt ?? Infinity), timeoutAt);
  }

  cancel(): void {
    this.dueAt = Infinity;
  }

  /** Section 7.1: the probe's state is reset when recovery begins. */
  forget(): void {
    this.cancel();
    this.inFlight = undefined;
  }

  /** Section 7.3: at most one probe is in flight, and each needs a new round-trip sample. */
  fire(send: () => Segment): void {
    this.cancel();
    if (this.inFlight || !this.hasFreshSample) return;
    const { sequence, retransmitted } = send();
    this.inFlight = { sequence, isRetransmission: retransmitted };
    this.hasFreshSample = false;
  }

  /** Section 7.4.2: whether this ACK shows that the probe itself repaired a loss. */
  hasRepairedLoss({ ack }: AckSummary): boolean {
    const probe = this.inFlight;
    if (!probe || ack.next <= probe.sequence) return false;
    const repairedNothing = !probe.isRetransmission || ack.duplicate === probe.sequence;
    if (!repairedNothing && ack.next === probe.sequence + 1) return false;
    this.inFlight = undefined;
    return !repairedNothing;
  }
}
