// The three interchangeable parts of a TCP sender's loss recovery.
import type { RetransmissionTimer } from '../../stats/index.js';
import type { ElapsedSeconds } from './tcp-receiver.js';
import type { CongestionWindow } from './congestion-window.js';
import type { AckSummary, Scoreboard, Segment } from './scoreboard.js';
import type { TailLossProbe } from './tail-loss-probe.js';

/** What the interchangeable parts see of the sender. */
export interface SenderView {
  readonly now: ElapsedSeconds;
  readonly scoreboard: Scoreboard;
  readonly window: CongestionWindow;
  /** In fast recovery, or in recovery from a timeout. */
  readonly inRecovery: boolean;
  markLost(segments: readonly Segment[]): void;
  /** Sends a new segment whatever the congestion window says, or else resends the last. */
  sendProbe(): Segment;
}

/** Decides from ACKs which segments are lost, and so when fast recovery begins. */
export interface RecoveryEntry {
  readonly tailLossProbe?: TailLossProbe;
  /** The handshake ended at time zero, and took `rtt`. */
  connected?(rtt: ElapsedSeconds): void;
  observe(summary: AckSummary, sender: SenderView): void;
  /** The segments in the network that are lost by now. */
  lost(sender: SenderView): Segment[];
  /** The segments that a timeout shows to be lost. */
  lostOnTimeout(sender: SenderView): Segment[];
  /** When `lost` will report a further segment even if no ACK comes; Infinity for never. */
  nextLossAt(scoreboard: Scoreboard): ElapsedSeconds;
  /** The segments that count against the congestion window outside recovery. */
  windowUsed(scoreboard: Scoreboard): number;
}

/** What the sender does once its retransmission timer has expired. */
export interface TimeoutResponse {
  /** While true, ACKs update the scoreboard and nothing else. */
  readonly isWaiting: boolean;
  begin(sender: SenderView, overdue: readonly Segment[], isRepeat: boolean): void;
  /** Sees each ACK while `isWaiting`. */
  observe?(sender: SenderView): void;
}

export interface RecoveryParts {
  readonly timer: RetransmissionTimer;
  readonly entry: RecoveryEntry;
  readonly afterTimeout: TimeoutResponse;
}
