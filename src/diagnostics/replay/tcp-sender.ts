import { CongestionWindow } from './congestion-window.js';
import type { SenderView, RecoveryParts } from './recovery-parts.js';
import type { ElapsedSeconds, TcpAck } from './tcp-receiver.js';
import { Scoreboard, type Segment } from './scoreboard.js';

export interface TcpSenderListener {
  transmit(segment: Segment): void;
  markedLost?(segment: Segment): void;
  timedOut?(oldest: number): void;
}

/** The sender's state when the handshake has ended. Windows are in segments. */
export interface TcpSenderStart {
  /** The round trip of the handshake. */
  readonly rtt: ElapsedSeconds;
  readonly initialWindow: number;
  readonly slowStartThreshold: number;
  readonly receiveWindow: number;
}

/** A TCP sender that counts in whole segments. It has no clock: each call says what time it is. */
export class TcpSender implements SenderView {
  now: ElapsedSeconds = 0;
  readonly scoreboard = new Scoreboard();
  readonly window: CongestionWindow;
  private readonly receiveWindow: number;
  /** Segments that the application has handed over so far. */
  private written = 0;
  private timeoutAt: ElapsedSeconds = Infinity;
  /** SND.UNA at the last timeout, to recognise a repeated timeout. */
  private timedOutOn?: number;
  /** Recovery ends once every segment below this one is acknowledged. */
  private recoveryPoint = 0;
  private reducedAt: ElapsedSeconds = -Infinity;

  constructor(
    private readonly parts: RecoveryParts,
    start: TcpSenderStart,
    private readonly listener: TcpSenderListener,
  ) {
    this.receiveWindow = start.receiveWindow;
    this.window = new CongestionWindow(
      start.initialWindow,
      start.slowStartThreshold,
      start.receiveWindow,
    );
    this.sample(start.rtt);
    parts.entry.connected?.(start.rtt);
  }

  get inRecovery(): boolean {
    return this.scoreboard.oldest < this.recoveryPoint;
  }

  /** When to call `expire`. */
  get deadline(): ElapsedSeconds {
    return Math.min(this.timeoutAt, this.probeAt, this.reorderingEndsAt);
  }

  write(segments: number, now: ElapsedSeconds): void {
    this.now = now;
    this.written += segments;
    this.fillWindow();
  }

  receive(ack: TcpAck, now: ElapsedSeconds): void {
    const { scoreboard, window } = this;
    const { entry, afterTimeout } = this.parts;
    this.now = now;
    const summary = scoreboard.update(ack);
    const wasWaiting = afterTimeout.isWaiting;
    afterTimeout.observe?.(this);
    if (summary.advanced && !afterTimeout.isWaiting) this.sample(now - ack.echo);
    if (summary.advanced || wasWaiting) this.restartTimers();
    if (afterTimeout.isWaiting) return;

    if (entry.tailLossProbe?.hasRepairedLoss(summary)) {
      window.halveThreshold(window.size);
      window.reset(window.slowStartThreshold);
    } else if (window.isReducing) {
      if (!this.inRecovery) window.reset(window.slowStartThreshold);
    } else if (summary.advanced && !wasWaiting) {
      window.grow();
    }
    if (scoreboard.sackedCount > 0) entry.tailLossProbe?.cancel();
    entry.observe(summary, this);
    this.recover(summary.delivered.length);
  }

  expire(now: ElapsedSeconds): void {
    this.now = now;
    if (now >= this.reorderingEndsAt) return this.recover(0);
    if (now >= this.probeAt) this.parts.entry.tailLossProbe?.fire(() => this.sendProbe());
    else this.timeOut();
    this.timeoutAt = now + this.parts.timer.timeout;
  }

  markLost(segments: readonly Segment[]): void {
    for (const segment of segments) {
      segment.lost = true;
      this.listener.markedLost?.(segment);
    }
  }

  sendProbe(): Segment {
    const highest = this.scoreboard.outstanding.at(-1);
    return highest && !this.hasNewData
      ? this.resend(highest)
      : this.send(this.scoreboard.add(this.now));
  }

  private get probeAt(): ElapsedSeconds {
    return this.parts.entry.tailLossProbe?.dueAt ?? Infinity;
  }

  private get reorderingEndsAt(): ElapsedSeconds {
    return this.parts.afterTimeout.isWaiting
      ? Infinity
      : this.parts.entry.nextLossAt(this.scoreboard);
  }

  private get hasNewData(): boolean {
    return this.scoreboard.next < this.written && this.scoreboard.flightSize < this.receiveWindow;
  }

  private sample(rtt: ElapsedSeconds): void {
    this.parts.timer.sample(rtt, this.scoreboard.flightSize);
    this.parts.entry.tailLossProbe?.sample(rtt);
  }

  /** RFC 6298, section 5. */
  private restartTimers(): void {
    this.timeoutAt =
      this.scoreboard.flightSize > 0 ? this.now + this.parts.timer.timeout : Infinity;
    this.scheduleProbe();
  }

  private scheduleProbe(): void {
    const { scoreboard, inRecovery } = this;
    const probe = this.parts.entry.tailLossProbe;
    if (inRecovery || scoreboard.flightSize === 0 || scoreboard.sackedCount > 0) probe?.cancel();
    else probe?.schedule(this.now, this.timeoutAt);
  }

  private beginRecovery(): void {
    this.recoveryPoint = this.scoreboard.next;
    this.parts.entry.tailLossProbe?.forget();
  }

  private recover(delivered: number): void {
    const { scoreboard, window } = this;
    const lost = this.parts.entry.lost(this);
    // The loss of a retransmission is a second sign of congestion (RFC 8985, section 9.3).
    const isLostAgain = (segment: Segment): boolean =>
      window.isReducing && segment.retransmitted && segment.sentAt >= this.reducedAt;
    if (this.inRecovery ? lost.some(isLostAgain) : lost.length > 0) {
      this.beginRecovery();
      this.reducedAt = this.now;
      window.beginReduction(scoreboard.flightSize);
    }
    this.markLost(lost);
    window.reduce(delivered, scoreboard.inNetwork.length);
    this.fillWindow();
  }

  private timeOut(): void {
    const { timer, entry, afterTimeout } = this.parts;
    const { oldest } = this.scoreboard;
    this.listener.timedOut?.(oldest);
    timer.backOff();
    afterTimeout.begin(this, entry.lostOnTimeout(this), this.timedOutOn === oldest);
    this.timedOutOn = oldest;
    this.beginRecovery();
    if (afterTimeout.isWaiting) return;
    // The oldest segment goes at once, whatever else is still in the network (RFC 6298, 5.4).
    for (const segment of this.scoreboard.outstanding.slice(0, 1)) this.resend(segment);
  }

  private fillWindow(): void {
    const { scoreboard, window } = this;
    let used = this.inRecovery
      ? scoreboard.inNetwork.length
      : this.parts.entry.windowUsed(scoreboard);
    for (; used + 1 <= window.size; used++) {
      const lost = scoreboard.outstanding.find((segment) => segment.lost);
      if (lost) this.resend(lost);
      else if (!this.hasNewData) return;
      else {
        this.send(scoreboard.add(this.now));
        this.scheduleProbe();
      }
    }
  }

  private resend(segment: Segment): Segment {
    return this.send(
      Object.assign(segment, { sentAt: this.now, retransmitted: true, lost: false }),
    );
  }

  private send(segment: Segment): Segment {
    if (this.timeoutAt === Infinity) this.timeoutAt = this.now + this.parts.timer.timeout;
    this.window.countSent();
    this.listener.transmit(segment);
    return segment;
  }
}
