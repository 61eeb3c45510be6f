import { setTimeout } from 'node:timers/promises';
import type { Engine, MemberLink, Stream } from '../../engine/index.js';
import { after, fixedPointOf, secondsBetween } from '../../wire/owamp/fixed-point.js';
import { ntpNow } from '../clock.js';
import { Account } from './account.js';
import type { Way } from './client.js';
import type { ClientPool } from './pool.js';
import { Round } from './round.js';
import { RoundsPlan, type OneWayStream } from './rounds-plan.js';
import type { Wish } from './test-session.js';

const peekEveryMs = 500;

/** How long a series that is cut short has for Stop-Sessions and Fetch-Session. */
const farewellMs = 800;

/** Seconds from the first connection to the start, besides the time that the commands take. */
const firstLead = 0.3;

const tickMs = 100;

export interface SeriesOptions extends OneWayStream {
  engine: Engine;
  fill: Stream['fill'];
  /** With these, each test session is a set of micro sessions. */
  links?: readonly MemberLink[] | undefined;
  /** The stream starts at a random moment within so many seconds. */
  spread: number;
}

export interface SeriesListener {
  /** A test session has begun. Those of one way come in order. */
  began(account: Account): void;
  /** Any account may have changed. */
  progressed(): void;
}

/** One stream as a chain of short rounds, since only a round's end tells what was skipped. */
export class Series {
  private readonly rounds = new Map<Round, Promise<void>>();
  private readonly ending = new AbortController();
  /** When a round last started late for want of the server's answers. */
  private stalledUntil: bigint | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly pool: ClientPool,
    private readonly options: SeriesOptions,
    private readonly listener: SeriesListener,
  ) {}

  /** Resolves when the stream is over or was stopped, with the pool and every port closed. */
  async run(): Promise<void> {
    const peeking = this.peekAll();
    // The rounds that are under way still give their results if the next one cannot be had.
    await this.requestAll().catch((error: Error) => this.note(error));
    await Promise.all(this.rounds.values());
    this.ending.abort();
    this.pool.close();
    await peeking;
    if (this.failure) throw this.failure;
  }

  stop(): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    if (this.rounds.size === 0) this.pool.close();
    else void setTimeout(farewellMs, undefined, { ref: false }).then(() => this.pool.close());
  }

  private async requestAll(): Promise<void> {
    const began = performance.now();
    await this.pool.lend(() => Promise.resolve());
    // The commands of a round take about as many round trips as the set-up of its connection.
    const setUp = (2 * (performance.now() - began)) / 1000;
    const lead = firstLead + setUp + Math.random() * this.options.spread;
    const plan = new RoundsPlan(this.options, after(ntpNow(), fixedPointOf(lead)));

    for (let start = plan.nextStart; start !== undefined; start = plan.nextStart) {
      const secondsLeft = secondsBetween(ntpNow(), start);
      this.ending.signal.throwIfAborted();
      const wait = secondsLeft - plan.lead - setUp;
      if (wait > 0) await this.pause(Math.min(wait, 60) * 1000);
      else if (secondsLeft < -plan.length) await this.passOver(plan, start);
      else await this.begin(plan, start);
    }
  }

  /** A round that would be over by now is not asked for, and all its packets are skipped. */
  private async passOver(plan: RoundsPlan, start: bigint): Promise<void> {
    const members = this.options.links?.map(({ name }) => name) ?? [undefined];
    const accounts = Object.entries(plan.wishes(start)).flatMap(([way, wish]) =>
      wish ? members.map((member) => Account.skipped(way as Way, wish, member)) : [],
    );
    this.announce(plan, accounts);
    this.listener.progressed();
    await this.pause(0);
  }

  private announce(plan: RoundsPlan, accounts: Account[]): void {
    const byWay = new Map(accounts.map((account) => [account.way, account]));
    for (const account of byWay.values()) plan.granted(account);
    for (const account of accounts) {
      account.stalledUntil = this.stalledUntil;
      this.listener.began(account);
    }
  }

  /** Resolves once the round has started; it then runs on by itself. */
  private async begin(plan: RoundsPlan, start: bigint): Promise<void> {
    const secondsLeft = secondsBetween(ntpNow(), start);
    // Ticks do not come while this process is held up, so they count only the wait for the server.
    let waited = 0;
    const ticking = setInterval(() => (waited += tickMs / 1000), tickMs);
    try {
      await this.launch(plan.wishes(start), ({ accounts }) => {
        if (waited > Math.max(secondsLeft, plan.lead)) this.stalledUntil = ntpNow();
        this.announce(plan, accounts);
      });
    } finally {
      clearInterval(ticking);
    }
  }

  private launch(
    wishes: Partial<Record<Way, Wish>>,
    onStart: (round: Round) => void,
  ): Promise<void> {
    const { engine, fill, links } = this.options;
    const progressed = (): void => this.listener.progressed();
    const options = { engine, fill, links, progressed, signal: this.ending.signal };
    return new Promise((started, refused) => {
      const lent = this.pool.lend(async (client) => {
        const round = new Round(client, options);
        try {
          await round.start(wishes);
          onStart(round);
          this.rounds.set(
            round,
            lent.catch((error: Error) => this.fail(error)),
          );
          started();
          await round.run();
        } finally {
          await round.close();
          this.rounds.delete(round);
        }
      });
      lent.catch(refused);
    });
  }

  private async peekAll(): Promise<void> {
    while (!this.ending.signal.aborted) {
      for (const round of this.rounds.keys()) await round.peek(this.pool);
      this.listener.progressed();
      await this.pause(peekEveryMs);
    }
  }

  private pause(ms: number): Promise<void> {
    return setTimeout(ms, undefined, { signal: this.ending.signal }).catch(() => {});
  }

  private fail(error: Error): void {
    this.note(error);
    this.stop();
  }

  /** What goes wrong once the series is ending follows from that. */
  private note(error: Error): void {
    if (!this.ending.signal.aborted) this.failure ??= error;
  }
}
