import { Endpoint, type Packet } from '../../socket/index.js';
import type { Layout } from '../../wire/layout.js';
import { AddressHash, Buckets } from './address-hash.js';
import { Flow } from './flow.js';

/** When room is short, a sender that has been silent this long gives way. No other ever does. */
const shortRefwait = 60e9;

/** Senders forgotten in one go, so that packets wait for microseconds only. */
const mostForgotten = 256;

const hash = new AddressHash();

/** A session that nobody negotiated: two endpoints and an SSID (RFC 8972 section 3). */
class Sender extends Flow {
  readonly from = new Endpoint();
  readonly to = new Endpoint();
  heardAt = 0;
  older: Sender | undefined = undefined;
  newer: Sender | undefined = undefined;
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
  hear({ view, arrivedAt }: Packet, layout: Layout): void {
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
    this.heardAt = arrivedAt;
  }
}

/** A stateful reflector's senders, from the one heard longest ago to the latest. */
export class Senders {
  size = 0;
  capacity = 0;
  /** Nanoseconds. */
  refwait = 0;
  private readonly byKey = new Buckets<Sender>();
  private readonly heldBySource = new Map<number, number>();
  private oldest: Sender | undefined;
  private newest: Sender | undefined;

  /** When `expire` next has work. */
  get nextExpiry(): number {
    return (this.oldest?.heardAt ?? Infinity) + this.refwait;
  }

  /** The flow of a request, with the request counted; none if it is new and there is no room. */
  flowOf(request: Packet, ssid: number, layout: Layout, linkId = 0): Flow | undefined {
    const key = hash.of(request.from, (ssid << 16) | request.from.port);
    // The micro sessions of a group differ in nothing but their link.
    const id = (linkId << 16) | ssid;
    const sender = this.find(key, request, id) ?? this.admit(key, request, id);
    if (!sender) return undefined;
    sender.hear(request, layout);
    if (sender !== this.newest) this.moveToEnd(sender);
    return sender;
  }

  expire(now: number): void {
    this.forgetSilentSince(now - this.refwait);
  }

  private find(key: number, { from, to }: Packet, id: number): Sender | undefined {
    for (const sender of this.byKey.at(key)) {
      if (sender.id === id && sender.from.equals(from) && sender.to.equals(to)) return sender;
    }
    return undefined;
  }

  private admit(key: number, request: Packet, id: number): Sender | undefined {
    if (!this.hasRoomFor(request.from)) this.forgetSilentSince(request.arrivedAt - shortRefwait);
    if (!this.hasRoomFor(request.from)) return undefined;
    const sender = new Sender(key, id, request);
    this.byKey.add(key, sender);
    this.count(sender, 1);
    return sender;
  }

  /** One source may take half, so that it cannot shut the others out. */
  private hasRoomFor(source: Endpoint): boolean {
    const held = this.heldBySource.get(hash.of(source)) ?? 0;
    return this.size < this.capacity && held < this.capacity / 2;
  }

  private forgetSilentSince(time: number): void {
    for (let forgotten = 0; forgotten < mostForgotten; forgotten++) {
      const sender = this.oldest;
      if (!sender || sender.heardAt > time) return;
      this.unlink(sender);
      this.byKey.remove(sender.key, sender);
      this.count(sender, -1);
    }
  }

  private count({ from }: Sender, change: number): void {
    const source = hash.of(from);
    const held = (this.heldBySource.get(source) ?? 0) + change;
    if (held > 0) this.heldBySource.set(source, held);
    else this.heldBySource.delete(source);
    this.size += change;
  }

  private moveToEnd(sender: Sender): void {
    this.unlink(sender);
    sender.older = this.newest;
    if (this.newest) this.newest.newer = sender;
    this.newest = sender;
    this.oldest ??= sender;
  }

  private unlink(sender: Sender): void {
    const { older, newer } = sender;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    if (this.oldest === sender) this.oldest = newer;
    if (this.newest === sender) this.newest = older;
    sender.older = sender.newer = undefined;
  }
}
