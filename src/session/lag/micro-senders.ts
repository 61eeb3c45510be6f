import { isDeepStrictEqual } from 'node:util';
import { pause } from '../../common/backoff.js';
import { memberPollMs } from '../../control/index.js';
import type { Engine, Sender, SenderCounters, SenderOptions, Stream } from '../../engine/index.js';
import type { StreamProfile } from '../../stats/index.js';
import type { AnySender, SplitSender } from '../loop/session-loop.js';
import type { Measurement } from '../results/index.js';
import type { GroupMember } from './group.js';
import { holdDownMs, LagRoute, type LagContext } from './lag-route.js';

type MicroContext = LagContext & { readonly engine: Engine };

/** Opens one sender or, given `microPeer`, a sender on each link of the group that leads there. */
export const openSenders = (
  context: MicroContext,
  microPeer: string | undefined,
  options: SenderOptions,
): Promise<AnySender> =>
  microPeer === undefined
    ? context.engine.openSender(options)
    : MicroSenders.open(context, microPeer, options);

/** What is sent on one link, for as long as that link stays as it is. */
interface LinkSender {
  readonly member: GroupMember;
  readonly sender: Sender;
  /** How many packets of the session's stream have fallen due on this link. */
  due(): number;
}

/** A Sender for each link of the group that leads to a peer, all on one address and port. */
class MicroSenders implements SplitSender {
  private readonly linkSenders = new Map<string, LinkSender>();
  private readonly ending = new AbortController();
  /** The totals of senders whose links have gone or changed. */
  private readonly retired = { sentPackets: 0, receivedPackets: 0, due: 0 };
  private readonly linkRuns = new Set<Promise<void>>();
  private failure: Error | undefined;
  private polling: Promise<unknown> = Promise.resolve();

  /** `portHolder` never sends: it keeps the port, so that the kernel turns no reply away. */
  private constructor(
    private readonly context: MicroContext,
    private readonly route: LagRoute,
    private readonly portHolder: Sender,
    private readonly options: SenderOptions,
  ) {}

  static async open(
    context: MicroContext,
    peer: string,
    wanted: SenderOptions,
  ): Promise<MicroSenders> {
    const route = await new LagRoute(context, peer, wanted.address).awaitNextHop();
    const options = { ...wanted, address: route.source.address };
    const portHolder = await context.engine.openSender(options);
    return new MicroSenders(context, route, portHolder, { ...options, port: portHolder.port });
  }

  get port(): number {
    return this.portHolder.port;
  }

  /**
   * The counters, summed over all links. Each link numbers its own packets, so there is no last
   * number.
   */
  get counters(): SenderCounters {
    const all = [
      this.retired,
      ...[...this.linkSenders.values()].map(({ sender }) => sender.counters),
    ];
    return {
      sentPackets: all.reduce((sum, { sentPackets }) => sum + sentPackets, 0),
      receivedPackets: all.reduce((sum, { receivedPackets }) => sum + receivedPackets, 0),
      lastSentSequence: undefined,
      lastReceivedSequence: undefined,
    };
  }

  /** The packets of the stream that have fallen due, on the link that has come furthest. */
  get due(): number {
    return Math.max(this.retired.due, ...[...this.linkSenders.values()].map((each) => each.due()));
  }

  async runEach(stream: Stream, measurement: Measurement, profile: StreamProfile): Promise<void> {
    try {
      await (this.polling = this.pollLinks(stream, measurement, profile));
      await Promise.all(this.linkRuns);
      if (this.failure) throw this.failure;
    } finally {
      await this.close();
    }
  }

  stop(): Promise<void> {
    return this.end((sender) => sender.stop());
  }

  close(): Promise<void> {
    return this.end((sender) => sender.close());
  }

  private async end(endOne: (sender: Sender) => Promise<void>): Promise<void> {
    this.ending.abort(null);
    const endAll = (): Promise<unknown> =>
      Promise.all([...this.linkSenders.values()].map(({ sender }) => endOne(sender)));
    await Promise.allSettled([endAll(), this.polling]);
    await this.portHolder.close();
  }

  /** Starts a sender on each link that works, and retires the others, until the stream ends. */
  private async pollLinks(
    stream: Stream,
    measurement: Measurement,
    profile: StreamProfile,
  ): Promise<void> {
    const { signal } = this.ending;
    let startAtMs = stream.startAt ?? 0;
    while (!signal.aborted && this.due < (stream.count ?? Infinity)) {
      const members = this.route.members();
      await this.retireAllBut(members);
      if (signal.aborted) return;
      const byLink = measurement.splitByLink(members.map(({ name }) => name));
      const { due } = this;
      for (const member of members) {
        const linkMeasurement = byLink.get(member.name);
        if (signal.aborted || !linkMeasurement || this.linkSenders.has(member.name)) continue;
        if (member.problem) linkMeasurement.unreachable(member.problem);
        else {
          await this.begin(
            member,
            { ...stream, startAt: startAtMs },
            due,
            linkMeasurement,
            profile,
          );
        }
      }
      await pause(memberPollMs, signal);
      startAtMs = Math.max(startAtMs, Date.now() + holdDownMs);
    }
  }

  /** What is in flight on a link that goes is neither received nor lost. */
  private async retireAllBut(members: GroupMember[]): Promise<void> {
    for (const [name, linkSender] of this.linkSenders) {
      if (members.some((member) => isDeepStrictEqual(member, linkSender.member))) continue;
      await linkSender.sender.close();
      this.retired.due = this.due;
      this.retired.sentPackets += linkSender.sender.counters.sentPackets;
      this.retired.receivedPackets += linkSender.sender.counters.receivedPackets;
      this.linkSenders.delete(name);
    }
  }

  /** Sends what is left of the stream after `due` packets. */
  private async begin(
    member: GroupMember,
    stream: Stream,
    due: number,
    linkMeasurement: Measurement,
    profile: StreamProfile,
  ): Promise<void> {
    const { name, link, peerId } = member;
    if (!link) return;
    const sender = await this.context.engine
      .openSender({ ...this.options, member: link })
      .catch(unlessLinkHasGone);
    if (!sender || this.ending.signal.aborted) return sender?.close();

    const offset = due - linkMeasurement.counters.due;
    const linkSender = { member, sender, due: () => offset + linkMeasurement.counters.due };
    const count = stream.count === undefined ? undefined : Math.max(0, stream.count - due);
    const linkStream = { ...stream, count, microSession: { id: link.id, peerId } };
    this.linkSenders.set(name, linkSender);
    const ended = sender
      .run(linkStream, linkMeasurement.begin(profile))
      .catch((error: Error) => void (this.failure ??= error))
      .then(() => {
        this.linkRuns.delete(ended);
        if (this.failure ?? linkSender.due() >= (stream.count ?? Infinity)) this.ending.abort(null);
      });
    this.linkRuns.add(ended);
  }
}

function unlessLinkHasGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENODEV') throw error;
}
