import { randomBytes } from 'node:crypto';
import type { Arrival, Departure } from '../../engine/index.js';
import { sidSize } from '../../wire/control/sid.js';
import { isLost, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { Sending } from '../../wire/owamp/session-description.js';
import type { Way } from './client.js';
import { Timetable, type TestSession, type Wish } from './test-session.js';

/** A `late` packet is lost, and came all the same. Nothing will be learnt of an `unknown` one. */
export type Fate = 'arrived' | 'lost' | 'late' | 'dropped' | 'skipped' | 'unknown';

/** What a client has learnt of one test session's packets. None is lost until known to be sent. */
export class Account {
  readonly timetable: Timetable;
  /** Copies that have not been booked yet, in order of arrival. */
  arrivals: Arrival[] = [];
  /** Where this host was the sender, when each packet left. */
  readonly departures: Departure[] = [];
  /** Why no packet could be sent, if that is known. */
  refusal: string | undefined;
  /** Packets that were skipped up to this time were held up by the control connection. */
  stalledUntil: bigint | undefined;
  /** Packets that were not the session's, and have not been booked yet. */
  invalid = 0;
  isFinal = false;
  private readonly fates: (Fate | undefined)[];
  private readonly copies: Uint32Array;
  private open = 0;

  constructor(
    readonly way: Way,
    readonly session: TestSession,
    /** The link, in a set of micro sessions. */
    readonly member?: string,
  ) {
    this.timetable = new Timetable(session);
    this.fates = new Array<undefined>(session.packets);
    this.copies = new Uint32Array(session.packets);
  }

  /** The account of a session that was never asked for. */
  static skipped(way: Way, wish: Wish, member?: string): Account {
    const account = new Account(way, { ...wish, sid: randomBytes(sidSize) }, member);
    account.fates.fill('skipped');
    account.isFinal = true;
    return account;
  }

  /** When the last packet is due. */
  get endTime(): bigint {
    return this.timetable.timeOf(this.session.packets - 1);
  }

  /** The first packet whose fate is still to be learnt. */
  get firstOpen(): number {
    while (this.fates[this.open]) this.open++;
    return this.open;
  }

  fateOf(sequence: number): Fate | undefined {
    return this.fates[sequence] ?? (this.isFinal ? 'unknown' : undefined);
  }

  /** Why a skipped packet could not be sent, unless its sender was merely behind. */
  obstacleTo(sequence: number): string | undefined {
    const { stalledUntil, timetable } = this;
    const isStalled = stalledUntil !== undefined && timetable.isDueBy(sequence, stalledUntil);
    return isStalled ? 'the control connection stalled' : this.refusal;
  }

  /** The first fate that a packet is given stands. */
  decide(sequence: number, fate: Fate): void {
    this.fates[sequence] ??= fate;
  }

  arrived(arrival: Arrival): void {
    this.decide(arrival.sequence, 'arrived');
    if (this.fates[arrival.sequence] === 'arrived') this.arrivals.push(arrival);
  }

  skip({ skipRanges }: Sending): void {
    for (const { first, last } of skipRanges) {
      for (let sequence = Math.max(first, this.firstOpen); sequence <= last; sequence++) {
        this.decide(sequence, 'skipped');
      }
    }
  }

  /** Takes what one fetch gave. It repeats the records that earlier ones gave of its packets. */
  merge(records: readonly PacketRecord[], lossOf: () => Fate): void {
    const seen = new Map<number, number>();
    for (const record of records.filter((each) => !isLost(each))) {
      const { sequence } = record;
      const copy = (seen.get(sequence) ?? 0) + 1;
      seen.set(sequence, copy);
      if (copy <= (this.copies[sequence] ?? 0)) continue;
      this.copies[sequence] = copy;
      this.arrived(record);
    }
    for (const { sequence } of records.filter(isLost)) this.fates[sequence] ??= lossOf();
  }
}
