import type { CongestionWindow } from './congestion-window.js';
import type { News, Scoreboard, Segment } from './scoreboard.js';
import type { TailLossProbe } from './tail-loss-probe.js';

/** What the interchangeable parts see of the sender. */
export interface Connection {
  readonly now: number;
  readonly board: Scoreboard;
  readonly window: CongestionWindow;
  /** In fast recovery, or in recovery from a timeout. */
  readonly inRecovery: boolean;
  markLost(segments: readonly Segment[]): void;
  /** Sends a new segment whatever the congestion window says, or else the highest one again. */
  sendProbe(): Segment;
}

/** Decides from ACKs which segments are lost, and so when fast recovery begins. */
export interface RecoveryEntry {
  readonly tailLossProbe?: TailLossProbe;
  /** The handshake ended at time zero, and took `rtt`. */
  connected?(rtt: number): void;
  observe(news: News, connection: Connection): void;
  /** The segments in the network that are lost by now. */
  lost(connection: Connection): Segment[];
  /** Those that a timeout shows to be lost. */
  lostOnTimeout(connection: Connection): Segment[];
  /** When `lost` will have more to say without a further ACK. */
  alarm(board: Scoreboard): number;
  /** How much of the congestion window is taken, outside recovery. */
  windowUsed(board: Scoreboard): number;
}

/** What the sender does once its retransmission timer has expired. */
export interface TimeoutResponse {
  /** While true, ACKs update the scoreboard and nothing else. */
  readonly isWaiting: boolean;
  begin(connection: Connection, overdue: readonly Segment[], isRepeat: boolean): void;
  /** Sees each ACK while `isWaiting`. */
  observe?(connection: Connection): void;
}
