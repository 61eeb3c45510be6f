import { setTimeout } from 'node:timers/promises';
import type { Engine, MemberLink, Stream } from '../../../engine/index.js';
import { fixedPointOf, secondsBetween, timeAfter } from '../../../wire/owamp/fixed-point.js';
import type { NtpTimestamp } from '../../../wire/timestamp.js';
import { ntpNow } from '../../common/clock.js';
import { PacketOutcomes } from './packet-outcomes.js';
import type { OwampDirection } from '../common/test-session.js';
import { ChainPlan, type OneWayStream } from './chain-plan.js';
import type { OwampConnectionPool } from './pool.js';
import { SessionPair } from './session-pair.js';

/** How often the records of running forward sessions are fetched. */
const partialFetchMs = 250;

/** How long a chain that is stopped early waits for Stop-Sessions and Fetch-Session. */
const stopTimeoutMs = 800;

/** The time from the first connection to the first Start Time, besides what the commands take. */
const firstLeadSeconds = 0.3;

export interface SessionChainOptions extends OneWayStream {
  engine: Engine;
  fill: Stream['fill'];
  /** If set, each test session is a set of micro sessions on these links. */
  links?: readonly MemberLink[] | undefined;
  /** The stream starts at a random moment within this time. */
  startWindowSeconds: number;
}

export interface SessionChainListener {
  /** A test session has begun on one link. The sessions of each direction are reported in order. */
  began(outcomes: PacketOutcomes): void;
  /** The outcomes of any session that has begun may have changed. */
  progressed(): void;
}

/**
 * Runs one stream as a chain of short test sessions. OWAMP tells a receiver which packets were
 * skipped only at Stop-Sessions, so one long session could report no loss until it ended.
 */
export class SessionChain {
  /** The pairs that are running, each with the promise of its end. */
  private readonly pairs = new Map<SessionPair, Promise<void>>();
  private readonly ending = new AbortController();
  private failure: Error | undefined;

  constructor(
    private readonly pool: OwampConnectionPool,
    private readonly options: SessionChainOptions,
    private readonly listener: SessionChainListener,
  ) {}

  /** Resolves when the stream is over or was stopped, with the pool and every port closed. */
  async run(): Promise<void> {
    const polling = this.pollRecords();
    // If the next pair cannot be started, the running pairs still deliver their results.
    await this.requestAll().catch((error: Error) => this.recordFailure(error));
    await Promise.all(this.pairs.values());
    this.ending.abort();
    this.pool.close();
    await polling;
    if (this.failure) throw this.failure;
  }

  stop(): void {
    if (this.ending.signal.aborted) return;
    this.ending.abort();
    if (this.pairs.size === 0) this.pool.close();
    else void setTimeout(stopTimeoutMs, undefined, { ref: false }).then(() => this.pool.close());
  }

  private async requestAll(): Promise<void> {
    const beganMs = performance.now();
    await this.pool.withClient(() => Promise.resolve());
    // A pair's commands take about as many round trips as Connection Setup.
    const commandsSeconds = (2 * (performance.now() - beganMs)) / 1000;
    const leadSeconds =
      firstLeadSeconds + commandsSeconds + Math.random() * this.options.startWindowSeconds;
    const plan = new ChainPlan(this.options, timeAfter(ntpNow(), fixedPointOf(leadSeconds)));

    for (let start = plan.nextStart; start !== undefined; start = plan.nextStart) {
      const untilStartSeconds = secondsBetween(ntpNow(), start);
      this.ending.signal.throwIfAborted();
      const waitSeconds = untilStartSeconds - plan.leadSeconds - commandsSeconds;
      if (waitSeconds > 0) await this.pause(Math.min(waitSeconds, 60) * 1000);
      else if (untilStartSeconds < -plan.sessionSeconds) await this.skipPair(plan, start);
      else await this.startPair(plan, start);
    }
  }

  /** Skips every packet of a pair that would be over already, without requesting the pair. */
  private async skipPair(plan: ChainPlan, start: NtpTimestamp): Promise<void> {
    const members = this.options.links?.map(({ name }) => name) ?? [undefined];
    const outcomes = Object.entries(plan.requests(start)).flatMap(([direction, request]) =>
      request
        ? members.map((member) =>
            PacketOutcomes.skipped(direction as OwampDirection, request, member),
          )
        : [],
    );
    this.announce(plan, outcomes);
    this.listener.progressed();
    await this.pause(0);
  }

  private announce(plan: ChainPlan, all: PacketOutcomes[]): void {
    // The links of a set of micro sessions share one session, which advances the plan once.
    const byDirection = new Map(all.map((outcomes) => [outcomes.direction, outcomes]));
    for (const outcomes of byDirection.values()) plan.advance(outcomes);
    for (const outcomes of all) this.listener.began(outcomes);
  }

  /** Resolves once the pair has started. The pair then runs in the background. */
  private startPair(plan: ChainPlan, start: NtpTimestamp): Promise<void> {
    const { engine, fill, links } = this.options;
    const progressed = (): void => this.listener.progressed();
    const options = { engine, fill, links, progressed, signal: this.ending.signal };
    return new Promise((started, refused) => {
      const finished = this.pool.withClient(async (client) => {
        const pair = new SessionPair(client, options);
        try {
          await pair.start(plan.requests(start));
          this.announce(plan, pair.outcomes);
          this.pairs.set(
            pair,
            finished.catch((error: Error) => this.fail(error)),
          );
          started();
          await pair.run();
        } finally {
          await pair.close();
          this.pairs.delete(pair);
        }
      });
      finished.catch(refused);
    });
  }

  private async pollRecords(): Promise<void> {
    while (!this.ending.signal.aborted) {
      for (const pair of this.pairs.keys()) await pair.fetchPartial(this.pool);
      if (this.pool.outage) this.fail(this.pool.outage);
      this.listener.progressed();
      await this.pause(partialFetchMs);
    }
  }

  private pause(durationMs: number): Promise<void> {
    return setTimeout(durationMs, undefined, { signal: this.ending.signal }).catch(() => {});
  }

  private fail(error: Error): void {
    this.recordFailure(error);
    this.stop();
  }

  /** Errors after the chain has begun to end are consequences of the ending, and are ignored. */
  private recordFailure(error: Error): void {
    if (!this.ending.signal.aborted) this.failure ??= error;
  }
}
