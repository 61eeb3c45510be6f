import { Quota, type Limit, type Release } from '../admission.js';
import type { Setup } from '../setup.js';
import type { StoredSession } from './stored-session.js';

export interface StorePolicy {
  records: Limit;
  recordLifetimeMs: number;
}

/** How long records stay once they are spare, in case they are asked for again. */
const spareLifetimeMs = 60_000;

/** A session's own bookkeeping is about the size of so many records. */
const leastCharge = 100;

interface Entry {
  readonly session: StoredSession;
  /** The connection that asked for it. */
  readonly maker: Setup;
  readonly release: Release;
  readonly expiries: NodeJS.Timeout[];
}

/**
 * The sessions that can be fetched, within a limit on their records (RFC 4656 section 6.5). One
 * that was fetched whole, or whose keyless client has left, is spare: it gives way to a new one.
 */
export class Store {
  private readonly quota = new Quota('record-limit', 'max-stored-records');
  /** By SID in hex. */
  private readonly entries = new Map<string, Entry>();
  private readonly spare = new Set<StoredSession>();

  constructor(private readonly policy: () => StorePolicy) {}

  /** The records that there is room set aside for. */
  get records(): number {
    return this.quota.total;
  }

  /** Throws a `Refusal` if there is no room. */
  reserve({ connection }: Setup, packets: number, slots: number): Release {
    const source = connection.remote.address;
    const amount = Math.max(packets + slots - 1, leastCharge);
    const { records } = this.policy();
    if (!this.quota.hasRoom(source, records, amount)) {
      for (const session of this.spare) this.remove(session);
    }
    return this.quota.take(source, records, amount);
  }

  add(session: StoredSession, setup: Setup, release: Release): void {
    this.entries.set(keyOf(session), { session, maker: setup, release, expiries: [] });
  }

  /** Only the key that made a session can fetch it, or without a key the same address. */
  find(sid: Buffer, setup: Setup): StoredSession | undefined {
    const entry = this.entries.get(sid.toString('hex'));
    return entry && ownerOf(entry.maker) === ownerOf(setup) ? entry.session : undefined;
  }

  /** Its lifetime begins. */
  ended(session: StoredSession): void {
    this.expire(session, this.policy().recordLifetimeMs);
  }

  makeSpare(session: StoredSession): void {
    if (this.spare.has(session) || !this.entries.has(keyOf(session))) return;
    this.spare.add(session);
    this.expire(session, spareLifetimeMs);
  }

  /** The connection has closed. */
  abandon(setup: Setup): void {
    if (setup.keyed) return;
    for (const { session, maker } of this.entries.values()) {
      if (maker === setup) this.makeSpare(session);
    }
  }

  remove(session: StoredSession): void {
    const entry = this.entries.get(keyOf(session));
    this.entries.delete(keyOf(session));
    this.spare.delete(session);
    entry?.expiries.forEach(clearTimeout);
    entry?.release();
  }

  clear(): void {
    for (const { session } of this.entries.values()) this.remove(session);
  }

  private expire(session: StoredSession, ms: number): void {
    this.entries
      .get(keyOf(session))
      ?.expiries.push(setTimeout(() => this.remove(session), ms).unref());
  }
}

const keyOf = ({ request }: StoredSession): string => request.sid.toString('hex');

const ownerOf = ({ keyed, connection }: Setup): string =>
  keyed ? `key ${keyed.keyId}` : `address ${connection.remote.address}`;
