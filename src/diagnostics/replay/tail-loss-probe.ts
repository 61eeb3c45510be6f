import type { News, Segment } from './scoreboard.js';

/** RFC 8985, section 7: draws an ACK from a quiet tail before the timer expires. */
export class TailLossProbe {
  /** The PTO. */
  dueAt = Infinity;
  #smoothedRtt?: number;
  #hasFreshSample = false;
  #inFlight?: { sequence: number; isRetransmission: boolean };

  sample(rtt: number): void {
    this.#smoothedRtt = (7 * (this.#smoothedRtt ?? rtt) + rtt) / 8;
    this.#hasFreshSample = true;
  }

  /** Section 7.2. The receiver delays no ACK, so a lone segment gets no more time. */
  schedule(now: number, timeoutAt: number): void {
    this.dueAt = Math.min(now + 2 * (this.#smoothedRtt ?? Infinity), timeoutAt);
  }

  cancel(): void {
    this.dueAt = Infinity;
  }

  /** Section 7.1: recovery has begun. */
  forget(): void {
    this.cancel();
    this.#inFlight = undefined;
  }

  /** Section 7.3. */
  fire(send: () => Segment): void {
    this.cancel();
    if (this.#inFlight || !this.#hasFreshSample) return;
    const { sequence, retransmitted } = send();
    this.#inFlight = { sequence, isRetransmission: retransmitted };
    this.#hasFreshSample = false;
  }

  /** Section 7.4.2: whether this ACK shows that the probe itself repaired a loss. */
  hasRepairedLoss({ ack }: News): boolean {
    const probe = this.#inFlight;
    if (!probe || ack.next <= probe.sequence) return false;
    const repairedNothing = !probe.isRetransmission || ack.duplicate === probe.sequence;
    if (!repairedNothing && ack.next === probe.sequence + 1) return false;
    this.#inFlight = undefined;
    return !repairedNothing;
  }
}
