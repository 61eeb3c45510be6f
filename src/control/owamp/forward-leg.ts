import type { Engine, Sender, Stream } from '../../engine/index.js';
import { Endpoint } from '../../socket/index.js';
import { describeAccept } from '../../wire/control/accept.js';
import { sidSize } from '../../wire/control/sid.js';
import { wholeSession } from '../../wire/owamp/fetch-session.js';
import type { PacketRecord } from '../../wire/owamp/packet-record.js';
import type { SessionDescription } from '../../wire/owamp/session-description.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';
import { Account, type Fate } from './account.js';
import type { OwampClient } from './client.js';
import { lagOf } from './clock-offset.js';
import type { ClientPool } from './pool.js';
import type { TestSession, Wish } from './test-session.js';
import { Transmission } from './transmission.js';

/** After so many failures, a server is asked only for the whole session. */
const peekTries = 3;

/** A client's end of one test session to the server, whose records tell the packets' fates. */
export class ForwardLeg {
  readonly account: Account;
  private readonly transmission: Transmission;
  private excused = 0;
  private failedPeeks = 0;

  /** Throws, and then holds no port. */
  static async request(client: OwampClient, engine: Engine, wish: Wish): Promise<ForwardLeg> {
    const { local, remote } = client.setup.connection;
    const sender = await engine.openSender({
      family: local.isIPv4 ? 'ipv4' : 'ipv6',
      address: local.address,
    });
    try {
      const asked = ntpNow();
      const { sid, port } = await client.request(
        'to',
        { ...wish, sid: Buffer.alloc(sidSize) },
        sender.port,
      );
      const receiver = Endpoint.parse(remote.address, port);
      return new ForwardLeg(sender, { ...wish, sid }, receiver, lagOf(sid, asked, wish.timeout));
    } catch (error) {
      await sender.close();
      throw error;
    }
  }

  private constructor(
    sender: Sender,
    session: TestSession,
    private readonly receiver: Endpoint,
    /** The most seconds by which the server's clock may be behind. */
    readonly lag: number,
  ) {
    this.account = new Account('to', session);
    this.transmission = new Transmission(sender, session, (sequence, departure) => {
      this.account.departures[sequence] = departure;
    });
  }

  run(client: OwampClient, fill: Stream['fill']): Promise<void> {
    return this.transmission.run(client.setup, this.receiver, fill);
  }

  /** Fetches, on another connection, the part of a running session that is not known yet. */
  async peek(pool: ClientPool): Promise<void> {
    this.noteSkips();
    const { account } = this;
    const range = { begin: account.firstOpen, end: this.transmission.log.nextSequence - 1 };
    if (range.begin > range.end || this.failedPeeks >= peekTries) return;
    const records = await pool
      .lend((client) => client.fetch(account.session, range))
      .catch(() => undefined);
    if (!Array.isArray(records)) this.failedPeeks++;
    else if (!account.isFinal) this.take(records.filter(({ sequence }) => sequence >= range.begin));
  }

  close(): Promise<SessionDescription> {
    return this.transmission.stop();
  }

  /** Call it after `close`. */
  async finish(client: OwampClient): Promise<void> {
    const records = await client.fetch(this.account.session, wholeSession);
    if (!Array.isArray(records))
      throw new Declined(`the server refused its records with ${describeAccept(records)}`);
    this.take(records);
    if (records.length === 0 && this.account.firstOpen < this.transmission.log.nextSequence) {
      throw new Declined(
        "the server has no record of any packet; check this host's clock and the server's",
      );
    }
    this.account.isFinal = true;
  }

  private take(records: PacketRecord[]): void {
    const sent = records.filter(({ sequence }) => sequence < this.transmission.log.nextSequence);
    this.noteSkips();
    this.account.merge(sent, () => this.fateOfMissing());
  }

  private fateOfMissing(): Fate {
    if (this.excused === this.transmission.dropped) return 'lost';
    this.excused++;
    return 'dropped';
  }

  private noteSkips(): void {
    this.account.refusal = this.transmission.log.refusal;
    this.account.skip(this.transmission.log);
  }
}
