import type { SequenceRange } from '../../../wire/owamp/fetch-session.js';
import { padded } from '../../../wire/owamp/items.js';
import { isLost, packetRecord, type PacketRecord } from '../../../wire/owamp/packet-record.js';
import type { SentPackets } from '../../../wire/owamp/session-description.js';
import { Quota, type QuotaLimit, type Release } from '../../common/admission.js';
import type { ConnectionSetup } from '../../common/channel.js';
import type { OwampRequest } from '../common/messages.js';
import { recordCapacity } from '../common/session-receiver.js';

const { size } = packetRecord;

/** A multiple of 16, so that each piece of a reply is a whole number of cipher blocks. */
const recordsPerPiece = 2048;

/** The packet records of one session that the server receives or has received. */
export class StoredSession {
  /** What the client says it sent. Set once the session has ended normally. */
  sentPackets: SentPackets | undefined;
  /** Set while the session runs: updates the records, and returns false if they are invalid. */
  refresh: (() => Promise<boolean>) | undefined;
  /**
   * Records are appended, or copied to a new buffer, but never overwritten: a reply may be reading
   * them.
   */
  private bytes = Buffer.alloc(0);
  private length = 0;

  /** `request` has the SID and the ports that were used. */
  constructor(
    readonly request: OwampRequest,
    private readonly links = 1,
  ) {}

  /** Returns false if there is no room for the record. */
  add(record: PacketRecord): boolean {
    const most = recordCapacity(this.request.packets * this.links) * size;
    if (this.length === most) return false;
    if (this.length === this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], Math.min(2 * this.length + size, most));
    }
    this.length += packetRecord.encode(record).copy(this.bytes, this.length);
    return true;
  }

  /**
   * Keeps only the records of the first `settled` packets, without loss records of skipped packets.
   */
  finish(sentPackets: SentPackets, settled: number): void {
    const skipped = new Uint8Array(this.request.packets);
    for (const { first, last } of sentPackets.skipRanges) skipped.fill(1, first, last + 1);
    const end = Math.min(settled, sentPackets.nextSequence) - 1;
    const kept = Buffer.alloc(this.length);
    let length = 0;
    for (const offset of offsetsIn(this.records, { begin: 0, end })) {
      const wasSkipped =
        skipped[this.bytes.readUInt32BE(offset)] &&
        isLost(packetRecord.decode(this.bytes.subarray(offset)));
      if (!wasSkipped) length += this.bytes.copy(kept, length, offset, offset + size);
    }
    [this.bytes, this.length, this.sentPackets, this.refresh] = [
      kept,
      length,
      sentPackets,
      undefined,
    ];
  }

  /**
   * A snapshot of the records in a range, padded, in pieces that are made only as they are sent.
   */
  select(range: SequenceRange): { count: number; pieces: Iterable<Buffer> } {
    const { records } = this;
    let count = 0;
    for (const offsets = offsetsIn(records, range); !offsets.next().done;) count++;
    return { count, pieces: piecesOf(records, range) };
  }

  private get records(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

function* offsetsIn(records: Buffer, { begin, end }: SequenceRange): Generator<number> {
  for (let offset = 0; offset < records.length; offset += size) {
    const sequence = records.readUInt32BE(offset);
    if (sequence >= begin && sequence <= end) yield offset;
  }
}

function* piecesOf(records: Buffer, range: SequenceRange): Generator<Buffer> {
  const piece: Buffer[] = [];
  for (const offset of offsetsIn(records, range)) {
    if (piece.push(records.subarray(offset, offset + size)) === recordsPerPiece) {
      yield padded(...piece.splice(0));
    }
  }
  yield padded(...piece);
}

export interface RecordStorePolicy {
  records: QuotaLimit;
  recordLifetimeMs: number;
}

/** How long an evictable session is kept, in case it is fetched again. */
const evictableLifetimeMs = 60_000;

/** A session's fixed overhead takes about as much memory as this many records. */
const minRecordsCharged = 100;

interface Entry {
  readonly session: StoredSession;
  /** The connection that requested the session. */
  readonly creator: ConnectionSetup;
  readonly release: Release;
  readonly expiries: NodeJS.Timeout[];
}

/**
 * The sessions that can be fetched, within a quota of records (RFC 4656 section 6.5). A session
 * that was fetched whole, or whose open-mode client has disconnected, is evictable: it is removed
 * when a new session needs room.
 */
export class RecordStore {
  private readonly quota = new Quota('record-limit', 'max-stored-records');
  /** By SID in hex. */
  private readonly entries = new Map<string, Entry>();
  private readonly evictable = new Set<StoredSession>();

  constructor(private readonly policy: () => RecordStorePolicy) {}

  /** How many records are reserved. */
  get records(): number {
    return this.quota.total;
  }

  /** Reserves room for a session's records and schedule, or throws a `Refusal`. */
  reserve({ connection }: ConnectionSetup, packets: number, slots: number): Release {
    const source = connection.remote.address;
    const amount = Math.max(packets + slots - 1, minRecordsCharged);
    const { records } = this.policy();
    if (!this.quota.hasRoom(source, records, amount)) {
      for (const session of this.evictable) this.remove(session);
    }
    return this.quota.take(source, records, amount);
  }

  add(session: StoredSession, setup: ConnectionSetup, release: Release): void {
    this.entries.set(keyOf(session), { session, creator: setup, release, expiries: [] });
  }

  /**
   * A session can be fetched only with the key that created it or, in open mode, from the same
   * address.
   */
  find(sid: Buffer, setup: ConnectionSetup): StoredSession | undefined {
    const entry = this.entries.get(sid.toString('hex'));
    return entry && ownerOf(entry.creator) === ownerOf(setup) ? entry.session : undefined;
  }

  /** Starts the time for which a finished session is kept. */
  startLifetime(session: StoredSession): void {
    this.expire(session, this.policy().recordLifetimeMs);
  }

  markEvictable(session: StoredSession): void {
    if (this.evictable.has(session) || !this.entries.has(keyOf(session))) return;
    this.evictable.add(session);
    this.expire(session, evictableLifetimeMs);
  }

  connectionClosed(setup: ConnectionSetup): void {
    if (setup.keyed) return;
    for (const { session, creator } of this.entries.values()) {
      if (creator === setup) this.markEvictable(session);
    }
  }

  remove(session: StoredSession): void {
    const entry = this.entries.get(keyOf(session));
    this.entries.delete(keyOf(session));
    this.evictable.delete(session);
    entry?.expiries.forEach(clearTimeout);
    entry?.release();
  }

  clear(): void {
    for (const { session } of this.entries.values()) this.remove(session);
  }

  private expire(session: StoredSession, afterMs: number): void {
    this.entries
      .get(keyOf(session))
      ?.expiries.push(setTimeout(() => this.remove(session), afterMs).unref());
  }
}

const keyOf = ({ request }: StoredSession): string => request.sid.toString('hex');

const ownerOf = ({ keyed, connection }: ConnectionSetup): string =>
  keyed ? `key ${keyed.keyId}` : `address ${connection.remote.address}`;
