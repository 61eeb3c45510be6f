import { setTimeout } from 'node:timers/promises';
import type { Engine, MemberLink, Receiver, Sender, Stream } from '../../../engine/index.js';
import { Accept, describeAccept } from '../../../wire/control/accept.js';
import { secondsBetween, secondsOf } from '../../../wire/owamp/fixed-point.js';
import { ntpNow } from '../../common/clock.js';
import { Unmeasurable } from '../../common/errors.js';
import type { PacketOutcomes } from './packet-outcomes.js';
import type { OwampStop } from '../common/messages.js';
import { openSessionSockets, type SessionSockets } from '../common/session-sockets.js';
import type { OwampSessionRequest, OwampDirection } from '../common/test-session.js';
import type { OwampClient } from './client.js';
import { ForwardSession } from './forward-session.js';
import type { OwampConnectionPool } from './pool.js';
import { ReverseSession } from './reverse-session.js';

const collectEveryMs = 250;

/**
 * Stop-Sessions waits this much longer than Timeout. A packet may leave late, and at Stop-Sessions
 * a receiver discards the records that are younger than Timeout.
 */
const stopMarginSeconds = 0.25;

export interface SessionPairOptions {
  engine: Engine;
  fill: Stream['fill'];
  links: readonly MemberLink[] | undefined;
  /** Ends the sessions early. Packets in flight then count neither as received nor as lost. */
  signal: AbortSignal;
  /** Called when any outcomes may have changed. */
  progressed: () => void;
}

/**
 * One test session in each direction, or in one only, from Request-Session to Fetch-Session on one
 * control connection.
 */
export class SessionPair {
  private forward: ForwardSession | undefined;
  private reverse: ReverseSession[] = [];
  private readonly openSockets: SessionSockets<unknown>[] = [];

  constructor(
    private readonly client: OwampClient,
    private readonly options: SessionPairOptions,
  ) {}

  get outcomes(): PacketOutcomes[] {
    return [...(this.forward?.outcomes ?? []), ...this.reverse.map(({ outcomes }) => outcomes)];
  }

  async start({ to, from }: Partial<Record<OwampDirection, OwampSessionRequest>>): Promise<void> {
    const { client } = this;
    const { engine, links } = this.options;
    const { address, isIPv4 } = client.setup.connection.local;
    const family = isIPv4 ? 'ipv4' : 'ipv6';
    const isMicro = links !== undefined;
    if (to) {
      const senders = await this.bind((where) => engine.openSender({ family, address, ...where }));
      this.forward = await ForwardSession.request(client, senders, { ...to, isMicro });
    }
    if (from) {
      const receivers = await this.bind((where) => engine.openReceiver({ address, ...where }));
      this.reverse = await ReverseSession.request(client, receivers, { ...from, isMicro });
    }
    await client.start();
    for (const session of this.reverse) session.started();
  }

  /** Runs the started sessions, and resolves when their outcomes are final. */
  async run(): Promise<void> {
    const { client, forward, reverse } = this;
    const peerStop = client.readStop(reverse[0] ? [reverse[0].outcomes.session] : []);
    const failed = new AbortController();
    const checked = peerStop.then((stop) => this.checkStop(stop));
    for (const work of [checked, forward?.run(client, this.options.fill)]) {
      work?.catch((error: unknown) => failed.abort(error));
    }
    await this.collectUntilTimeout(failed.signal);

    const { sentBySession } = await client.stop(forward ? [await forward.stop()] : [], checked);
    for (const sentPackets of sentBySession.values()) {
      for (const session of reverse) await session.finish(sentPackets);
    }
    await forward?.finish(client);
    this.options.progressed();
  }

  async fetchPartial(pool: OwampConnectionPool): Promise<void> {
    await this.forward?.fetchPartial(pool);
  }

  /** Frees the ports. */
  async close(): Promise<void> {
    await Promise.all(this.openSockets.map((sockets) => sockets.close()));
  }

  private async bind<Socket extends Sender | Receiver>(
    open: (where?: object) => Promise<Socket>,
  ): Promise<SessionSockets<Socket>> {
    const sockets = await openSessionSockets(await open(), this.options.links, open);
    this.openSockets.push(sockets);
    return sockets;
  }

  private get untilLastPacketSeconds(): number {
    return Math.max(...this.outcomes.map(({ endTime }) => secondsBetween(ntpNow(), endTime)));
  }

  /** Collects arrivals until the last packet's Timeout has passed by both hosts' clocks. */
  private async collectUntilTimeout(failed: AbortSignal): Promise<void> {
    const { signal, progressed } = this.options;
    const timeoutSeconds = Math.max(
      ...this.outcomes.map(({ session }) => secondsOf(session.timeout)),
    );
    const waitSeconds = timeoutSeconds + stopMarginSeconds + (this.forward?.serverLagSeconds ?? 0);
    const remainingMs = (): number => (this.untilLastPacketSeconds + waitSeconds) * 1000;
    while (remainingMs() > 0 && !signal.aborted) {
      await setTimeout(Math.min(remainingMs(), collectEveryMs));
      for (const session of this.reverse) await session.collect();
      failed.throwIfAborted();
      progressed();
    }
  }

  private checkStop(stop: OwampStop): OwampStop {
    if (stop.accept !== Accept.ok) {
      throw new Unmeasurable(
        `the server declared its results invalid with ${describeAccept(stop.accept)}`,
      );
    }
    if (this.untilLastPacketSeconds > 0 && !this.options.signal.aborted) {
      throw new Unmeasurable(
        "the server stopped the session early; check this host's clock and the server's",
      );
    }
    return stop;
  }
}
