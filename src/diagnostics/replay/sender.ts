import type { RetransmissionTimer } from '../../stats/index.js';
import { CongestionWindow } from './congestion-window.js';
import type { Connection, RecoveryEntry, TimeoutResponse } from './connection.js';
import type { Ack } from './receiver.js';
import { Scoreboard, type Segment } from './scoreboard.js';

export interface RecoveryParts {
  readonly timer: RetransmissionTimer;
  readonly entry: RecoveryEntry;
  readonly afterTimeout: TimeoutResponse;
}

export interface SenderListener {
  transmit(segment: Segment): void;
  markedLost?(segment: Segment): void;
  timedOut?(oldest: number): void;
}

export interface SenderStart {
  /** The round trip of the handshake. */
  readonly rtt: number;
  readonly initialWindow: number;
  readonly slowStartThreshold: number;
  readonly receiveWindow: number;
}

/** A TCP sender that counts in whole segments. It has no clock: each call says what time it is. */
export class Sender implements Connection {
  now = 0;
  readonly board = new Scoreboard();
  readonly window: CongestionWindow;
  readonly #receiveWindow: number;
  #written = 0;
  #timeoutAt = Infinity;
  #timedOutOn?: number;
  /** Recovery ends once everything below this is acknowledged. */
  #recoveryPoint = 0;
  #reducedAt = -Infinity;

  constructor(
    private readonly parts: RecoveryParts,
    start: SenderStart,
    private readonly listener: SenderListener,
  ) {
    this.#receiveWindow = start.receiveWindow;
    this.window = new CongestionWindow(
      start.initialWindow,
      start.slowStartThreshold,
      start.receiveWindow,
    );
    this.#sample(start.rtt);
    parts.entry.connected?.(start.rtt);
  }

  get inRecovery(): boolean {
    return this.board.oldest < this.#recoveryPoint;
  }

  /** When to call `expire`. */
  get deadline(): number {
    return Math.min(this.#timeoutAt, this.#probeAt, this.#reorderingEndsAt);
  }

  write(segments: number, now: number): void {
    this.now = now;
    this.#written += segments;
    this.#fillWindow();
  }

  receive(ack: Ack, now: number): void {
    const { board, window } = this;
    const { entry, afterTimeout } = this.parts;
    this.now = now;
    const news = board.update(ack);
    const wasWaiting = afterTimeout.isWaiting;
    afterTimeout.observe?.(this);
    if (news.advanced && !afterTimeout.isWaiting) this.#sample(now - ack.echo);
    if (news.advanced || wasWaiting) this.#restartTimers();
    if (afterTimeout.isWaiting) return;

    if (entry.tailLossProbe?.hasRepairedLoss(news)) {
      window.halveThreshold(window.size);
      window.reset(window.slowStartThreshold);
    } else if (window.isReducing) {
      if (!this.inRecovery) window.reset(window.slowStartThreshold);
    } else if (news.advanced && !wasWaiting) {
      window.grow();
    }
    if (board.sackedCount > 0) entry.tailLossProbe?.cancel();
    entry.observe(news, this);
    this.#recover(news.delivered.length);
  }

  expire(now: number): void {
    this.now = now;
    if (now >= this.#reorderingEndsAt) return this.#recover(0);
    if (now >= this.#probeAt) this.parts.entry.tailLossProbe?.fire(() => this.sendProbe());
    else this.#timeOut();
    this.#timeoutAt = now + this.parts.timer.timeout;
  }

  markLost(segments: readonly Segment[]): void {
    for (const segment of segments) {
      segment.lost = true;
      this.listener.markedLost?.(segment);
    }
  }

  sendProbe(): Segment {
    const highest = this.board.outstanding.at(-1);
    return highest && !this.#hasNewData
      ? this.#resend(highest)
      : this.#send(this.board.add(this.now));
  }

  get #probeAt(): number {
    return this.parts.entry.tailLossProbe?.dueAt ?? Infinity;
  }

  get #reorderingEndsAt(): number {
    return this.parts.afterTimeout.isWaiting ? Infinity : this.parts.entry.alarm(this.board);
  }

  get #hasNewData(): boolean {
    return this.board.next < this.#written && this.board.flightSize < this.#receiveWindow;
  }

  #sample(rtt: number): void {
    this.parts.timer.sample(rtt, this.board.flightSize);
    this.parts.entry.tailLossProbe?.sample(rtt);
  }

  /** RFC 6298, section 5. */
  #restartTimers(): void {
    this.#timeoutAt = this.board.flightSize > 0 ? this.now + this.parts.timer.timeout : Infinity;
    this.#scheduleProbe();
  }

  #scheduleProbe(): void {
    const { board, inRecovery } = this;
    const probe = this.parts.entry.tailLossProbe;
    if (inRecovery || board.flightSize === 0 || board.sackedCount > 0) probe?.cancel();
    else probe?.schedule(this.now, this.#timeoutAt);
  }

  #beginRecovery(): void {
    this.#recoveryPoint = this.board.next;
    this.parts.entry.tailLossProbe?.forget();
  }

  #recover(delivered: number): void {
    const { board, window } = this;
    const lost = this.parts.entry.lost(this);
    // The loss of a retransmission is a second sign of congestion (RFC 8985, section 9.3).
    const isLostAgain = (segment: Segment): boolean =>
      window.isReducing && segment.retransmitted && segment.sentAt >= this.#reducedAt;
    if (this.inRecovery ? lost.some(isLostAgain) : lost.length > 0) {
      this.#beginRecovery();
      this.#reducedAt = this.now;
      window.beginReduction(board.flightSize);
    }
    this.markLost(lost);
    window.reduce(delivered, board.inNetwork.length);
    this.#fillWindow();
  }

  #timeOut(): void {
    const { timer, entry, afterTimeout } = this.parts;
    const { oldest } = this.board;
    this.listener.timedOut?.(oldest);
    timer.backOff();
    afterTimeout.begin(this, entry.lostOnTimeout(this), this.#timedOutOn === oldest);
    this.#timedOutOn = oldest;
    this.#beginRecovery();
    if (afterTimeout.isWaiting) return;
    // The oldest segment goes at once, whatever else is still in the network (RFC 6298, 5.4).
    for (const segment of this.board.outstanding.slice(0, 1)) this.#resend(segment);
  }

  #fillWindow(): void {
    const { board, window } = this;
    let used = this.inRecovery ? board.inNetwork.length : this.parts.entry.windowUsed(board);
    for (; used + 1 <= window.size; used++) {
      const lost = board.outstanding.find((segment) => segment.lost);
      if (lost) this.#resend(lost);
      else if (!this.#hasNewData) return;
      else {
        this.#send(board.add(this.now));
        this.#scheduleProbe();
      }
    }
  }

  #resend(segment: Segment): Segment {
    return this.#send(
      Object.assign(segment, { sentAt: this.now, retransmitted: true, lost: false }),
    );
  }

  #send(segment: Segment): Segment {
    if (this.#timeoutAt === Infinity) this.#timeoutAt = this.now + this.parts.timer.timeout;
    this.window.countSent();
    this.listener.transmit(segment);
    return segment;
  }
}
