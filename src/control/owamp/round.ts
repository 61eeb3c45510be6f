import { setTimeout } from 'node:timers/promises';
import type { Engine, MemberLink, Receiver, Sender, Stream } from '../../engine/index.js';
import { Accept, describeAccept } from '../../wire/control/accept.js';
import { secondsBetween, secondsOf } from '../../wire/owamp/fixed-point.js';
import { ntpNow } from '../clock.js';
import { Declined } from '../errors.js';
import type { Account } from './account.js';
import type { OwampClient, Way } from './client.js';
import { endsOf, type Ends } from './ends.js';
import { ForwardLeg } from './forward-leg.js';
import type { Stop } from './messages.js';
import type { ClientPool } from './pool.js';
import { ReverseLeg } from './reverse-leg.js';
import type { Wish } from './test-session.js';

const collectEveryMs = 250;

/** A receiver discards what is younger than Timeout at Stop-Sessions, and a packet may leave late. */
const stopMargin = 0.25;

export interface RoundOptions {
  engine: Engine;
  fill: Stream['fill'];
  links: readonly MemberLink[] | undefined;
  /** Ends the round early. Packets in flight then count neither as received nor as lost. */
  signal: AbortSignal;
  /** An account may have changed. */
  progressed: () => void;
}

/** At most one test session each way, from Request-Session to Fetch-Session on one connection. */
export class Round {
  private forward: ForwardLeg | undefined;
  private reverse: ReverseLeg[] = [];
  private readonly bound: Ends<unknown>[] = [];

  constructor(
    private readonly client: OwampClient,
    private readonly options: RoundOptions,
  ) {}

  get accounts(): Account[] {
    return [...(this.forward?.accounts ?? []), ...this.reverse.map(({ account }) => account)];
  }

  async start({ to, from }: Partial<Record<Way, Wish>>): Promise<void> {
    const { client } = this;
    const { engine, links } = this.options;
    const { address, isIPv4 } = client.setup.connection.local;
    const family = isIPv4 ? 'ipv4' : 'ipv6';
    const isMicro = links !== undefined;
    if (to) {
      const senders = await this.bind((place) => engine.openSender({ family, address, ...place }));
      this.forward = await ForwardLeg.request(client, senders, { ...to, isMicro });
    }
    if (from) {
      const receivers = await this.bind((place) => engine.openReceiver({ address, ...place }));
      this.reverse = await ReverseLeg.request(client, receivers, { ...from, isMicro });
    }
    await client.start();
  }

  /** Resolves when the accounts are final. */
  async run(): Promise<void> {
    const { client, forward, reverse } = this;
    const theirs = client.readStop(reverse[0] ? [reverse[0].account.session] : []);
    const failed = new AbortController();
    const checked = theirs.then((stop) => this.check(stop));
    for (const work of [checked, forward?.run(client, this.options.fill)]) {
      work?.catch((error: unknown) => failed.abort(error));
    }
    await this.watch(failed.signal);

    const { sendings } = await client.stop(forward ? [await forward.stop()] : [], checked);
    for (const sending of sendings.values()) for (const leg of reverse) await leg.finish(sending);
    await forward?.finish(client);
    this.options.progressed();
  }

  async peek(pool: ClientPool): Promise<void> {
    await this.forward?.peek(pool);
  }

  /** Frees the ports. */
  async close(): Promise<void> {
    await Promise.all(this.bound.map((ends) => ends.close()));
  }

  private async bind<End extends Sender | Receiver>(
    open: (place?: object) => Promise<End>,
  ): Promise<Ends<End>> {
    const ends = await endsOf(await open(), this.options.links, open);
    this.bound.push(ends);
    return ends;
  }

  private get secondsToLastPacket(): number {
    return Math.max(...this.accounts.map(({ endTime }) => secondsBetween(ntpNow(), endTime)));
  }

  /** Collects until the last packet's Timeout has passed by both clocks. */
  private async watch(failed: AbortSignal): Promise<void> {
    const { signal, progressed } = this.options;
    const timeout = Math.max(...this.accounts.map(({ session }) => secondsOf(session.timeout)));
    const wait = timeout + stopMargin + (this.forward?.lag ?? 0);
    const msLeft = (): number => (this.secondsToLastPacket + wait) * 1000;
    while (msLeft() > 0 && !signal.aborted) {
      await setTimeout(Math.min(msLeft(), collectEveryMs));
      failed.throwIfAborted();
      for (const leg of this.reverse) await leg.collect();
      progressed();
    }
  }

  private check(stop: Stop): Stop {
    if (stop.accept !== Accept.ok) {
      throw new Declined(
        `the server declared its results invalid with ${describeAccept(stop.accept)}`,
      );
    }
    if (this.secondsToLastPacket > 0 && !this.options.signal.aborted) {
      throw new Declined(
        "the server stopped the session early; check this host's clock and the server's",
      );
    }
    return stop;
  }
}
