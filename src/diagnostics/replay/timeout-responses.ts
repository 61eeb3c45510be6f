// The ways of going on after the retransmission timer has expired.
import type { SenderView, TimeoutResponse } from './recovery-parts.js';
import type { Segment } from './scoreboard.js';

/** The conventional response: send what is overdue again, from a window of one (RFC 5681, 3.1). */
export class SlowStart implements TimeoutResponse {
  readonly isWaiting = false;

  begin(sender: SenderView, overdue: readonly Segment[], isRepeat: boolean): void {
    const { scoreboard, window } = sender;
    if (!isRepeat) window.halveThreshold(scoreboard.flightSize);
    window.reset(1);
    sender.markLost(overdue);
  }
}

/**
 * De-correlated loss recovery (draft-swami-tsvwg-tcp-dclor-00, section 4): probe with one segment,
 * and let its ACK tell a stall from a loss.
 */
export class Dclor implements TimeoutResponse {
  private probe?: { sequence: number; flightSize: number };

  get isWaiting(): boolean {
    return this.probe !== undefined;
  }

  /** Steps 2 to 4: close the window, forget the SACKs and send the probe. */
  begin(sender: SenderView): void {
    const { scoreboard, window } = sender;
    const flightSize = this.probe?.flightSize ?? scoreboard.flightSize;
    window.reset(0);
    for (const segment of scoreboard.outstanding) segment.sacked = false;
    this.probe = { sequence: sender.sendProbe().sequence, flightSize };
  }

  /** Steps 6 to 10: once the probe has arrived, every earlier segment still missing is lost. */
  observe(sender: SenderView): void {
    const { scoreboard, window } = sender;
    const probe = this.probe;
    if (!probe || scoreboard.outstanding[probe.sequence - scoreboard.oldest]?.sacked === false) {
      return;
    }
    if (scoreboard.oldest <= probe.sequence) {
      sender.markLost(scoreboard.inNetwork);
      window.halveThreshold(probe.flightSize);
    }
    window.reset(2);
    this.probe = undefined;
  }
}
