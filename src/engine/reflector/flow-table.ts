import { Endpoint, type Packet } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';
import type { TlvAnswers } from '../../wire/tlv-reflector.js';
import { AddressHash, HashBuckets } from './address-hash.js';

export type FollowUp = NonNullable<TlvAnswers['followUp']>;

/** What a stateful reflector knows of one sender's stream. */
export class Flow {
  /** Valid requests, including those that a rate limit then dropped. */
  received = 0;
  /** Replies, including those that the kernel refused, which thus show as lost on the way back. */
  sent = 0;
  /** What the next reply will say of an earlier reply. */
  followUp: FollowUp | undefined = undefined;
  isFollowUpUntold = false;
  /** Follow-ups that wait for their turn, while replies leave an egress queue unevenly. */
  laterFollowUps: FollowUp[] | undefined = undefined;
  /** The last reply asked for a transmit stamp, which has not come. */
  awaitsStamp = false;

  /** The Sequence Number of the next reply. */
  takeSequence(): number {
    return this.sent++ >>> 0;
  }

  /** The follow-up for the reply that is being built. */
  takeFollowUp(): FollowUp | undefined {
    const { followUp } = this;
    const next = this.laterFollowUps?.shift();
    this.followUp = next ?? followUp;
    this.isFollowUpUntold = next !== undefined;
    return followUp;
  }

  restart(): void {
    this.received = this.sent = 0;
    this.followUp = this.laterFollowUps = undefined;
    this.isFollowUpUntold = false;
  }
}

/** When room is short, a sender that has been silent this long is evicted. No other sender is. */
const shortRefwaitNs = 60e9;

/** The most senders that are forgotten at once, so that packets wait for microseconds only. */
const maxForgottenAtOnce = 256;

const hash = new AddressHash();

/** A session that nobody negotiated: two endpoints and an SSID (RFC 8972 section 3). */
class TrackedFlow extends Flow {
  readonly from = new Endpoint();
  readonly to = new Endpoint();
  heardAtNs = 0;
  older: TrackedFlow | undefined = undefined;
  newer: TrackedFlow | undefined = undefined;
  /** The highest Sequence Number so far, and the Timestamp that came with it. */
  private sequence = 0;
  private seconds = 0;
  private fraction = 0;

  constructor(
    readonly key: number,
    readonly id: number,
    request: Packet,
  ) {
    super();
    this.from.copyFrom(request.from);
    this.to.copyFrom(request.to);
  }

  /** A number that goes back is a duplicate or a late packet, unless its time goes forward. */
  count({ view, arrivedAtNs }: Packet, layout: Layout): void {
    const sequence = view.getInt32(0);
    const seconds = view.getInt32(layout.timestamp);
    const fraction = view.getUint32(layout.timestamp + 4);
    const isAhead = this.received === 0 || ((sequence - this.sequence) | 0) > 0;
    const isLater = ((seconds - this.seconds) | 0 || fraction - this.fraction) > 0;
    if (isLater && !isAhead) this.restart();
    if (isLater || isAhead) {
      this.sequence = sequence;
      this.seconds = seconds;
      this.fraction = fraction;
    }
    this.received++;
    this.heardAtNs = arrivedAtNs;
  }
}

/** A stateful reflector's senders, in the order in which they were last heard. */
export class FlowTable {
  size = 0;
  capacity = 0;
  refwaitNs = 0;
  private readonly byKey = new HashBuckets<TrackedFlow>();
  private readonly flowsBySource = new Map<number, number>();
  private oldest: TrackedFlow | undefined;
  private newest: TrackedFlow | undefined;

  /** When `expire` next has work. */
  get nextExpiryNs(): number {
    return (this.oldest?.heardAtNs ?? Infinity) + this.refwaitNs;
  }

  /** The flow of a request, with the request counted; undefined for a new flow that has no room. */
  flowOf(request: Packet, ssid: number, layout: Layout, linkId = 0): Flow | undefined {
    const key = hash.of(request.from, (ssid << 16) | request.from.port);
    // The micro sessions of a group differ in nothing but their link.
    const id = (linkId << 16) | ssid;
    const flow = this.find(key, request, id) ?? this.admit(key, request, id);
    if (!flow) return undefined;
    flow.count(request, layout);
    if (flow !== this.newest) this.moveToEnd(flow);
    return flow;
  }

  expire(nowNs: number): void {
    this.forgetSilentSince(nowNs - this.refwaitNs);
  }

  private find(key: number, { from, to }: Packet, id: number): TrackedFlow | undefined {
    for (const flow of this.byKey.at(key)) {
      if (flow.id === id && flow.from.equals(from) && flow.to.equals(to)) return flow;
    }
    return undefined;
  }

  private admit(key: number, request: Packet, id: number): TrackedFlow | undefined {
    if (!this.hasRoomFor(request.from)) {
      this.forgetSilentSince(request.arrivedAtNs - shortRefwaitNs);
    }
    if (!this.hasRoomFor(request.from)) return undefined;
    const flow = new TrackedFlow(key, id, request);
    this.byKey.add(key, flow);
    this.adjustSize(flow, 1);
    return flow;
  }

  /** One source may take only half the table, so that it cannot shut other sources out. */
  private hasRoomFor(source: Endpoint): boolean {
    const held = this.flowsBySource.get(hash.of(source)) ?? 0;
    return this.size < this.capacity && held < this.capacity / 2;
  }

  private forgetSilentSince(timeNs: number): void {
    for (let forgotten = 0; forgotten < maxForgottenAtOnce; forgotten++) {
      const flow = this.oldest;
      if (!flow || flow.heardAtNs > timeNs) return;
      this.unlink(flow);
      this.byKey.remove(flow.key, flow);
      this.adjustSize(flow, -1);
    }
  }

  private adjustSize({ from }: TrackedFlow, change: number): void {
    const source = hash.of(from);
    const held = (this.flowsBySource.get(source) ?? 0) + change;
    if (held > 0) this.flowsBySource.set(source, held);
    else this.flowsBySource.delete(source);
    this.size += change;
  }

  private moveToEnd(flow: TrackedFlow): void {
    this.unlink(flow);
    flow.older = this.newest;
    if (this.newest) this.newest.newer = flow;
    this.newest = flow;
    this.oldest ??= flow;
  }

  private unlink(flow: TrackedFlow): void {
    const { older, newer } = flow;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    if (this.oldest === flow) this.oldest = newer;
    if (this.newest === flow) this.newest = older;
    flow.older = flow.newer = undefined;
  }
}
