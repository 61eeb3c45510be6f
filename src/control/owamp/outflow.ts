import type { Sender } from '../../engine/index.js';
import { after } from '../../wire/owamp/fixed-point.js';
import { isLost, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { WallTime } from '../../wire/timestamp.js';
import { ntpNow, wallTimeOf } from '../clock.js';
import { Account, type Fate } from './account.js';
import type { TestSession } from './test-session.js';
import { Transmission } from './transmission.js';

/** What a client sends of one test session on one link, and what it has learnt of that. */
export class Outflow {
  readonly account: Account;
  readonly transmission: Transmission;
  /** The clock as each packet was handed to the kernel. */
  private readonly sendTimes: WallTime[] = [];
  private excused = 0;

  constructor(sender: Sender, session: TestSession, member: string | undefined) {
    this.account = new Account('to', session, member);
    this.transmission = new Transmission(sender, session, (sequence, departure) => {
      this.account.departures[sequence] = departure;
      if (session.isMicro) this.sendTimes[sequence] ??= departure;
    });
  }

  get nextSequence(): number {
    return this.transmission.log.nextSequence;
  }

  take(records: PacketRecord[]): void {
    const sent = records.filter(({ sequence }) => sequence < this.nextSequence);
    this.noteSkips();
    this.account.merge(sent, () => this.fateOfMissing());
  }

  /** A sender that was held up may be stopped before it has skipped what fell due meanwhile. */
  finish(): void {
    const { account } = this;
    const { packets, timeout } = account.session;
    const overdue = after(ntpNow(), -timeout);
    for (
      let sequence = this.nextSequence;
      sequence < packets && account.timetable.isDueBy(sequence, overdue);
      sequence++
    ) {
      account.decide(sequence, 'skipped');
    }
    account.isFinal = true;
  }

  noteSkips(): void {
    this.account.refusal = this.transmission.log.refusal;
    this.account.skip(this.transmission.log);
  }

  /** Nanoseconds from a record's Send Timestamp to this link's packet of that number, if it is later. */
  timeUntilSent({ sequence, sendTime }: PacketRecord): number {
    const [own, recorded] = [this.sendTimes[sequence], wallTimeOf(sendTime)];
    if (!own) return Infinity;
    const time = (own.seconds - recorded.seconds) * 1e9 + own.nanoseconds - recorded.nanoseconds;
    return time >= 0 ? time : Infinity;
  }

  private fateOfMissing(): Fate {
    if (this.excused === this.transmission.dropped) return 'lost';
    this.excused++;
    return 'dropped';
  }
}

/**
 * Gives each link its own of a session's records. A record names no link, but one thread stamps and
 * sends the links' packets in turn, so the first to be sent from its timestamp on is the one.
 * Once a number has timed out, it is lost on each link that has no record of its arrival.
 */
export function deal(records: PacketRecord[], flows: readonly Outflow[], areFinal: boolean): void {
  if (flows.length === 1) return flows[0]?.take(records);
  const timedOut = records.filter((record) => areFinal || isLost(record));
  const losses = timedOut.map((record) => ({ ...record, receiveTime: 0n }));
  const hands = flows.map((): PacketRecord[] => []);
  for (const record of records.filter((each) => !isLost(each))) {
    const times = flows.map((flow) => flow.timeUntilSent(record));
    const least = Math.min(...times);
    if (least < Infinity) hands[times.indexOf(least)]?.push(record);
  }
  flows.forEach((flow, index) => flow.take([...(hands[index] ?? []), ...losses]));
}
