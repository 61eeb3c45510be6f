import { isDeepStrictEqual } from 'node:util';
import { memberPollMs } from '../../control/index.js';
import type { Sender, SenderCounters, SenderOptions, Stream } from '../../engine/index.js';
import type { Stream as Recording } from '../../stats/index.js';
import type { Context } from '../context.js';
import type { Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import type { AnySender, SplitSender } from '../session/loop.js';
import type { Member } from './group.js';
import { holdDownMs, Way } from './way.js';

type MicroContext = Pick<Context, 'engine' | 'linkGroups'>;

/** One sender; or given a peer, one on each link of the group that leads to it. */
export const openSenders = (
  context: MicroContext,
  microPeer: string | undefined,
  options: SenderOptions,
): Promise<AnySender> =>
  microPeer === undefined
    ? context.engine.openSender(options)
    : MicroSenders.open(context, microPeer, options);

/** What is sent on one link, for as long as that link stays as it is. */
interface MemberRun {
  readonly member: Member;
  readonly sender: Sender;
  /** How far it has come in the session's stream. */
  due(): number;
}

/** A Sender for each link of the group that leads to a peer, all on one address and port. */
class MicroSenders implements SplitSender {
  private readonly runs = new Map<string, MemberRun>();
  private readonly ending = new AbortController();
  private readonly past = { sentPackets: 0, receivedPackets: 0, due: 0 };
  private readonly endings = new Set<Promise<void>>();
  private failure: Error | undefined;
  private following: Promise<unknown> = Promise.resolve();

  /** `holder` never runs: it keeps the port, so that the kernel turns no reply away. */
  private constructor(
    private readonly context: MicroContext,
    private readonly way: Way,
    private readonly holder: Sender,
    private readonly options: SenderOptions,
  ) {}

  static async open(
    context: MicroContext,
    peer: string,
    wanted: SenderOptions,
  ): Promise<MicroSenders> {
    const way = await new Way(context, peer, wanted.address).settled();
    const options = { ...wanted, address: way.source.address };
    const holder = await context.engine.openSender(options);
    return new MicroSenders(context, way, holder, { ...options, port: holder.port });
  }

  get port(): number {
    return this.holder.port;
  }

  /** Over all links. Each numbers its own packets, so none of them is the last. */
  get counters(): SenderCounters {
    const all = [this.past, ...[...this.runs.values()].map(({ sender }) => sender.counters)];
    return {
      sentPackets: all.reduce((sum, { sentPackets }) => sum + sentPackets, 0),
      receivedPackets: all.reduce((sum, { receivedPackets }) => sum + receivedPackets, 0),
      lastSentSequence: undefined,
      lastReceivedSequence: undefined,
    };
  }

  /** The packets of the stream that have fallen due, on the link that has come furthest. */
  get due(): number {
    return Math.max(this.past.due, ...[...this.runs.values()].map((run) => run.due()));
  }

  async runEach(stream: Stream, measurement: Measurement, recording: Recording): Promise<void> {
    try {
      await (this.following = this.follow(stream, measurement, recording));
      await Promise.all(this.endings);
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
      Promise.all([...this.runs.values()].map(({ sender }) => endOne(sender)));
    await Promise.allSettled([endAll(), this.following]);
    await this.holder.close();
  }

  private async follow(
    stream: Stream,
    measurement: Measurement,
    recording: Recording,
  ): Promise<void> {
    const { signal } = this.ending;
    let startAt = stream.startAt ?? 0;
    while (!signal.aborted && this.due < (stream.count ?? Infinity)) {
      const members = this.way.members();
      await this.retireAllBut(members);
      if (signal.aborted) return;
      const books = measurement.split(members.map(({ name }) => name));
      const { due } = this;
      for (const member of members) {
        const book = books.get(member.name);
        if (signal.aborted || !book || this.runs.has(member.name)) continue;
        if (member.problem) book.unreachable(member.problem);
        else await this.begin(member, { ...stream, startAt }, due, book, recording);
      }
      await pause(memberPollMs, signal);
      startAt = Math.max(startAt, Date.now() + holdDownMs);
    }
  }

  /** What is in flight on a link that goes is neither received nor lost. */
  private async retireAllBut(members: Member[]): Promise<void> {
    for (const [name, run] of this.runs) {
      if (members.some((member) => isDeepStrictEqual(member, run.member))) continue;
      await run.sender.close();
      this.past.due = this.due;
      this.past.sentPackets += run.sender.counters.sentPackets;
      this.past.receivedPackets += run.sender.counters.receivedPackets;
      this.runs.delete(name);
    }
  }

  /** Sends what is left of the stream after `due` packets. */
  private async begin(
    member: Member,
    stream: Stream,
    due: number,
    book: Measurement,
    recording: Recording,
  ): Promise<void> {
    const { name, link, peerId } = member;
    if (!link) return;
    const sender = await this.context.engine
      .openSender({ ...this.options, member: link })
      .catch(unlessLinkHasGone);
    if (!sender || this.ending.signal.aborted) return sender?.close();

    const offset = due - book.counters.due;
    const run = { member, sender, due: () => offset + book.counters.due };
    const count = stream.count === undefined ? undefined : Math.max(0, stream.count - due);
    const own = { ...stream, count, microSession: { id: link.id, peerId } };
    this.runs.set(name, run);
    const ended = sender
      .run(own, book.begin(recording))
      .catch((error: Error) => void (this.failure ??= error))
      .then(() => {
        this.endings.delete(ended);
        if (this.failure ?? run.due() >= (stream.count ?? Infinity)) this.ending.abort(null);
      });
    this.endings.add(ended);
  }
}

function unlessLinkHasGone(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENODEV') throw error;
}
