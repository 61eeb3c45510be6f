import type { Sender, Stream } from '../../engine/index.js';
import { Endpoint } from '../../socket/index.js';
import { describeAccept } from '../../wire/control/accept.js';
import { sidSize } from '../../wire/control/sid.js';
import { wholeSession } from '../../wire/owamp/fetch-session.js';
import type { SessionDescription } from '../../wire/owamp/session-description.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';
import type { Account } from './account.js';
import type { OwampClient } from './client.js';
import { lagOf } from './clock-offset.js';
import type { Ends } from './ends.js';
import { deal, Outflow } from './outflow.js';
import type { ClientPool } from './pool.js';
import type { TestSession, Wish } from './test-session.js';
import { stopAll } from './transmission.js';

/** After so many failures, a server is asked only for the whole session. */
const peekTries = 3;

/** A client's end of one test session to the server, whose records tell the packets' fates. */
export class ForwardLeg {
  private readonly flows: Outflow[];
  private failedPeeks = 0;

  static async request(
    client: OwampClient,
    senders: Ends<Sender>,
    wish: Wish,
  ): Promise<ForwardLeg> {
    const asked = ntpNow();
    const { sid, port } = await client.request(
      'to',
      { ...wish, sid: Buffer.alloc(sidSize) },
      senders.port,
    );
    const receiver = Endpoint.parse(client.setup.connection.remote.address, port);
    return new ForwardLeg(senders, { ...wish, sid }, receiver, lagOf(sid, asked, wish.timeout));
  }

  private constructor(
    senders: Ends<Sender>,
    private readonly session: TestSession,
    private readonly receiver: Endpoint,
    /** The most seconds by which the server's clock may be behind. */
    readonly lag: number,
  ) {
    this.flows = senders.each.map(({ end, member }) => new Outflow(end, session, member));
  }

  get accounts(): Account[] {
    return this.flows.map(({ account }) => account);
  }

  async run({ setup }: OwampClient, fill: Stream['fill']): Promise<void> {
    await Promise.all(
      this.flows.map(({ transmission }) => transmission.run(setup, this.receiver, fill)),
    );
  }

  /** Fetches, on another connection, the part of a running session that is not known yet. */
  async peek(pool: ClientPool): Promise<void> {
    const { flows, accounts } = this;
    for (const flow of flows) flow.noteSkips();
    const begin = Math.min(...accounts.map(({ firstOpen }) => firstOpen));
    const end = Math.min(...flows.map(({ nextSequence }) => nextSequence)) - 1;
    if (begin > end || this.failedPeeks >= peekTries) return;
    const records = await pool
      .lend((client) => client.fetch(this.session, { begin, end }))
      .catch(() => undefined);
    if (!Array.isArray(records)) return void this.failedPeeks++;
    if (accounts.some(({ isFinal }) => isFinal)) return;
    const asked = records.filter(({ sequence }) => sequence >= begin);
    deal(asked, flows, false);
  }

  stop(): Promise<SessionDescription> {
    const transmissions = this.flows.map(({ transmission }) => transmission);
    return stopAll(this.session, transmissions);
  }

  /** Call it after `stop`. */
  async finish(client: OwampClient): Promise<void> {
    const { flows } = this;
    const records = await client.fetch(this.session, wholeSession);
    if (!Array.isArray(records)) {
      throw new Declined(`the server refused its records with ${describeAccept(records)}`);
    }
    deal(records, flows, true);
    if (records.length === 0 && flows.some((flow) => flow.account.firstOpen < flow.nextSequence)) {
      throw new Declined(
        "the server has no record of any packet; check this host's clock and the server's",
      );
    }
    for (const flow of flows) flow.finish();
  }
}
