// The ways of detecting loss from ACKs, and so of entering fast recovery.
import { Rack } from '../../stats/index.js';
import type { ElapsedSeconds } from './tcp-receiver.js';
import type { SenderView, RecoveryEntry } from './recovery-parts.js';
import type { AckSummary, Scoreboard, Segment } from './scoreboard.js';
import { TailLossProbe } from './tail-loss-probe.js';

/** DupThresh (RFC 6675, section 2). */
const duplicateThreshold = 3;

/** RFC 6675's IsLost: the first transmissions that have enough SACKed segments above them. */
function holesIn({ outstanding }: Scoreboard): Segment[] {
  const limit = outstanding.filter((segment) => segment.sacked).at(-duplicateThreshold);
  return outstanding.filter(
    ({ sequence, sacked, lost, retransmitted }) =>
      limit && sequence < limit.sequence && !sacked && !lost && !retransmitted,
  );
}

/** Recovery begins at the third duplicate ACK (RFC 5681, section 3.2). */
export class DuplicateAcks implements RecoveryEntry {
  protected duplicates = 0;

  observe(summary: AckSummary): void {
    if (summary.advanced) this.duplicates = 0;
    if (this.counts(summary)) this.duplicates += 1;
  }

  lost({ scoreboard, inRecovery }: SenderView): Segment[] {
    if (inRecovery) return holesIn(scoreboard);
    if (!this.isTriggered(scoreboard)) return [];
    return [...new Set([...scoreboard.inNetwork.slice(0, 1), ...holesIn(scoreboard)])];
  }

  lostOnTimeout({ scoreboard }: SenderView): Segment[] {
    return scoreboard.inNetwork;
  }

  nextLossAt(): ElapsedSeconds {
    return Infinity;
  }

  windowUsed(scoreboard: Scoreboard): number {
    return scoreboard.flightSize;
  }

  protected counts(summary: AckSummary): boolean {
    return summary.isDuplicate;
  }

  protected isTriggered(scoreboard: Scoreboard): boolean {
    return scoreboard.flightSize > 0 && this.duplicates >= duplicateThreshold;
  }
}

/** Each of the first two duplicate ACKs lets a new segment out, to draw the third (RFC 3042). */
export class LimitedTransmit extends DuplicateAcks {
  private credit = 0;

  override observe(summary: AckSummary): void {
    super.observe(summary);
    if (summary.advanced) this.credit = 0;
    else if (summary.isDuplicate && summary.hasNewSack && this.duplicates < duplicateThreshold) {
      this.credit += 1;
    }
  }

  override windowUsed(scoreboard: Scoreboard): number {
    return scoreboard.flightSize - this.credit;
  }
}

/**
 * Recovery begins by what the SACK blocks say, not by how many ACKs came
 * (draft-jarvinen-tcpm-sack-recovery-entry-01, section 2).
 */
export class SackEntry extends DuplicateAcks {
  /** Step 5A: Limited Transmit, as far as the pipe has room. */
  override windowUsed(scoreboard: Scoreboard): number {
    return scoreboard.inNetwork.length;
  }

  /** Step 3: only an ACK with new SACK information counts as a duplicate. */
  protected override counts(summary: AckSummary): boolean {
    return summary.hasNewSack;
  }

  /** Step 4: enough SACKed segments above a hole also begin recovery. */
  protected override isTriggered(scoreboard: Scoreboard): boolean {
    return super.isTriggered(scoreboard) || holesIn(scoreboard).length > 0;
  }
}

/** RACK-TLP (RFC 8985): a segment is lost once a later segment has arrived and time has passed. */
export class RackEntry implements RecoveryEntry {
  readonly tailLossProbe = new TailLossProbe();
  private readonly rack = new Rack();
  private wasInRecovery = false;

  connected(rtt: ElapsedSeconds): void {
    this.rack.delivered({ sequence: -1, sentAt: -rtt }, 0);
  }

  observe({ ack, delivered }: AckSummary, { now, scoreboard, inRecovery }: SenderView): void {
    for (const segment of delivered) this.rack.delivered(segment, now, ack.echo);
    this.rack.adapt({
      unacknowledged: scoreboard.oldest,
      next: scoreboard.next,
      dsack: ack.duplicate !== undefined,
      inRecovery,
      exitingRecovery: this.wasInRecovery && !inRecovery,
      segmentsSacked: scoreboard.sackedCount,
    });
    this.wasInRecovery = inRecovery;
  }

  lost({ now, scoreboard }: SenderView): Segment[] {
    const lost = scoreboard.inNetwork.filter((segment) => this.rack.lostAt(segment) <= now);
    this.wasInRecovery ||= lost.length > 0;
    return lost;
  }

  /** RFC 8985, section 6.3. */
  lostOnTimeout({ now, scoreboard }: SenderView): Segment[] {
    this.wasInRecovery = true;
    return scoreboard.inNetwork.filter(
      (segment) => segment.sequence === scoreboard.oldest || this.rack.overdueAt(segment) <= now,
    );
  }

  nextLossAt(scoreboard: Scoreboard): ElapsedSeconds {
    return Math.min(...scoreboard.inNetwork.map((segment) => this.rack.lostAt(segment)));
  }

  windowUsed(scoreboard: Scoreboard): number {
    return scoreboard.inNetwork.length;
  }
}
