import { randomBytes } from 'node:crypto';
import type { Receiver } from '../../engine/index.js';
import { composeSid, timeOfSid } from '../../wire/control/sid.js';
import { secondsBetween } from '../../wire/owamp/fixed-point.js';
import type { Sending } from '../../wire/owamp/session-description.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';
import { Account } from './account.js';
import type { OwampClient } from './client.js';
import { clocksApart } from './clock-offset.js';
import type { Ends } from './ends.js';
import { Reception } from './reception.js';
import type { TestSession, Wish } from './test-session.js';

/** A client's end of one test session from the server. Only Stop-Sessions tells lost from skipped. */
export class ReverseLeg {
  readonly account: Account;
  private readonly reception: Reception;
  /** The apparent delay of each packet that seemed to take longer than Timeout, either way. */
  private readonly untimely = new Map<number, number>();
  private highest = -1;

  /** Gives one leg, or one for each link of a set of micro sessions. */
  static async request(
    client: OwampClient,
    receivers: Ends<Receiver>,
    wish: Wish,
  ): Promise<ReverseLeg[]> {
    const { local, remote } = client.setup.connection;
    const session = { ...wish, sid: composeSid(local.address, ntpNow(), randomBytes(4)) };
    const { port } = await client.request('from', session, receivers.port);
    const legs = receivers.each.map(({ end, member }) => new ReverseLeg(end, session, member));
    const sources = [{ address: remote.address, port }];
    await Promise.all(legs.map(({ reception }) => reception.start(client.setup, sources)));
    return legs;
  }

  private constructor(receiver: Receiver, session: TestSession, member: string | undefined) {
    const account = (this.account = new Account('from', session, member));
    this.reception = new Reception(receiver, session, account.timetable, {
      arrived: (arrival) => {
        this.highest = Math.max(this.highest, arrival.sequence);
        account.arrived(arrival);
      },
      untimely: (sequence, seconds) => this.untimely.set(sequence, seconds),
      overdue: (sequence) => account.decide(sequence, 'skipped'),
    });
  }

  /** Throws if the clocks are too far apart to measure with. */
  async collect(): Promise<void> {
    await this.reception.collect();
    this.account.invalid += this.reception.invalid;
    this.reception.invalid = 0;
    for (const seconds of this.untimely.values()) if (seconds < 0) throw clocksApart(-seconds);
  }

  async finish(sending: Sending): Promise<void> {
    const { account, reception } = this;
    await this.collect();
    this.check(sending);
    account.skip(sending);
    let { dropped } = reception;
    for (let sequence = account.firstOpen; reception.hasTimedOut(sequence); sequence++) {
      if (account.fateOf(sequence)) continue;
      if (sequence >= sending.nextSequence) account.decide(sequence, 'skipped');
      else if (this.untimely.has(sequence)) account.decide(sequence, 'late');
      else account.decide(sequence, dropped-- > 0 ? 'dropped' : 'lost');
    }
    account.isFinal = true;
  }

  private check({ nextSequence, skipRanges: [skipped] }: Sending): void {
    const [seconds] = this.untimely.values();
    const sentNone =
      nextSequence === 0 || (skipped?.first === 0 && skipped.last >= nextSequence - 1);
    if (this.highest >= nextSequence) throw new Declined('the server denies packets that it sent');
    if (this.highest < 0 && seconds !== undefined) throw clocksApart(-seconds);
    const { sid, startTime } = this.account.session;
    const wasAskedInTime = secondsBetween(timeOfSid(sid), startTime) > 0;
    if (sentNone && wasAskedInTime) {
      this.account.refusal = 'the server sent none; check its clock, its route and its firewall';
    }
  }
}
