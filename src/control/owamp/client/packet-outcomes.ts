import { randomBytes } from 'node:crypto';
import type { Arrival, Departure } from '../../../engine/index.js';
import { sidSize } from '../../../wire/control/sid.js';
import { isLost, type PacketRecord } from '../../../wire/owamp/packet-record.js';
import type { SentPackets } from '../../../wire/owamp/session-description.js';
import type { NtpTimestamp } from '../../../wire/timestamp.js';
import {
  Timetable,
  type OwampSessionRequest,
  type OwampSessionSpec,
  type OwampDirection,
} from '../common/test-session.js';

/**
 * What became of one test packet.
 *
 * `late`: it arrived after its Timeout, and so counts as lost. `dropped`: this host discarded it.
 * `skipped`: it was never sent. `unknown`: the session ended before anything was learnt of it.
 */
export type PacketOutcome = 'arrived' | 'lost' | 'late' | 'dropped' | 'skipped' | 'unknown';

/**
 * What a client knows of each packet of one test session on one link. A packet counts as lost only
 * once it is known to have been sent.
 */
export class PacketOutcomes {
  readonly timetable: Timetable;
  /**
   * Arrivals, duplicates included, in order of arrival. The reader removes those it has recorded.
   */
  arrivals: Arrival[] = [];
  /** When each packet left, by sequence number. Empty unless this host is the sender. */
  readonly departures: Departure[] = [];
  /** Why skipped packets could not be sent. Undefined if their sender was only behind schedule. */
  sendError: string | undefined;
  /**
   * Received packets that did not belong to the session. The reader subtracts those it has
   * recorded.
   */
  invalid = 0;
  /** Set when nothing more will be learnt. */
  isFinal = false;
  private readonly outcomes: (PacketOutcome | undefined)[];
  /** How many arrivals of each packet earlier fetches have reported. */
  private readonly copies: Uint32Array;
  private decided = 0;

  constructor(
    readonly direction: OwampDirection,
    readonly session: OwampSessionSpec,
    /** The member link's name, in a set of micro sessions. */
    readonly member?: string,
  ) {
    this.timetable = new Timetable(session);
    this.outcomes = new Array<undefined>(session.packets);
    this.copies = new Uint32Array(session.packets);
  }

  /** The outcomes of a session that was never requested: every packet is skipped. */
  static skipped(
    direction: OwampDirection,
    request: OwampSessionRequest,
    member?: string,
  ): PacketOutcomes {
    const skipped = new PacketOutcomes(
      direction,
      { ...request, sid: randomBytes(sidSize) },
      member,
    );
    skipped.outcomes.fill('skipped');
    skipped.isFinal = true;
    return skipped;
  }

  /** When the last packet is due. */
  get endTime(): NtpTimestamp {
    return this.timetable.timeOf(this.session.packets - 1);
  }

  /** The lowest sequence number that has no outcome yet. */
  get firstUndecided(): number {
    while (this.outcomes[this.decided]) this.decided++;
    return this.decided;
  }

  outcomeOf(sequence: number): PacketOutcome | undefined {
    return this.outcomes[sequence] ?? (this.isFinal ? 'unknown' : undefined);
  }

  /** Sets a packet's outcome, unless the packet has one already. */
  decide(sequence: number, outcome: PacketOutcome): void {
    this.outcomes[sequence] ??= outcome;
  }

  arrived(arrival: Arrival): void {
    this.decide(arrival.sequence, 'arrived');
    if (this.outcomes[arrival.sequence] === 'arrived') this.arrivals.push(arrival);
  }

  skip({ skipRanges }: SentPackets): void {
    for (const { first, last } of skipRanges) {
      for (let sequence = Math.max(first, this.firstUndecided); sequence <= last; sequence++) {
        this.decide(sequence, 'skipped');
      }
    }
  }

  /**
   * Adds the records of one Fetch-Session. Fetches overlap, so arrivals that are known already are
   * ignored. `lossOf` gives the outcome of each packet that is newly reported as lost.
   */
  merge(records: readonly PacketRecord[], lossOf: () => PacketOutcome): void {
    const seen = new Map<number, number>();
    for (const record of records.filter((each) => !isLost(each))) {
      const { sequence } = record;
      const copy = (seen.get(sequence) ?? 0) + 1;
      seen.set(sequence, copy);
      if (copy <= (this.copies[sequence] ?? 0)) continue;
      this.copies[sequence] = copy;
      this.arrived(record);
    }
    for (const { sequence } of records.filter(isLost)) this.outcomes[sequence] ??= lossOf();
  }
}
