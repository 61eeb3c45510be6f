import { Accept } from '../wire/control/accept.js';
import { Refusal, type RefusalReason } from './errors.js';

export interface Limit {
  total: number;
  perSource: number;
}

export interface ControlLimits {
  connections: Limit;
  sessions: Limit;
  /** A second. */
  keyDerivations: Limit;
  handshakeMs: number;
}

/** Gives back what was taken. Further calls do nothing. */
export type Release = () => void;

/** Counts how much of one thing peers hold, in all and per source address. */
export class Quota {
  total = 0;
  private readonly bySource = new Map<string, number>();

  constructor(
    private readonly reason: RefusalReason,
    private readonly leaf: string,
  ) {}

  hasRoom(source: string, limit: Limit, amount: number): boolean {
    return amount <= Math.min(limit.perSource - this.heldBy(source), limit.total - this.total);
  }

  take(source: string, limit: Limit, amount = 1): Release {
    if (!this.hasRoom(source, limit, amount)) throw this.refusal(source, limit, amount);
    this.count(source, amount);
    let isHeld = true;
    return () => {
      if (isHeld) this.count(source, -amount);
      isHeld = false;
    };
  }

  private heldBy(source: string): number {
    return this.bySource.get(source) ?? 0;
  }

  private count(source: string, change: number): void {
    const held = this.heldBy(source) + change;
    if (held === 0) this.bySource.delete(source);
    else this.bySource.set(source, held);
    this.total += change;
  }

  /** The limit is permanent for what would not fit even if nothing else were held. */
  private refusal(source: string, { total, perSource }: Limit, amount: number): Refusal {
    const accept =
      amount > Math.min(total, perSource) ? Accept.permanentLimit : Accept.temporaryLimit;
    const isOwn = this.heldBy(source) + amount > perSource;
    const limit = isOwn ? `${this.leaf}-per-source (${perSource})` : `${this.leaf} (${total})`;
    return new Refusal(this.reason, `the limit ${limit} is reached`, accept);
  }
}

/** Shares the agent out among control peers. Each method throws a `Refusal` at its limit. */
export class Admission {
  private readonly connections = new Quota('connection-limit', 'max-connections');
  private readonly sessions = new Quota('session-limit', 'max-sessions');
  private readonly derivations = new Quota('key-derivation-limit', 'max-key-derivations');

  constructor(readonly limits: () => ControlLimits) {}

  admitConnection(source: string): Release {
    return this.connections.take(source, this.limits().connections);
  }

  admitSession(source: string): Release {
    return this.sessions.take(source, this.limits().sessions);
  }

  /** A derivation holds its place for a second, and for longer if it runs for longer. */
  async deriveKey<T>(source: string, derive: () => Promise<T>): Promise<T> {
    const release = this.derivations.take(source, this.limits().keyDerivations);
    const freeAt = performance.now() + 1000;
    try {
      return await derive();
    } finally {
      setTimeout(release, Math.max(0, freeAt - performance.now())).unref();
    }
  }
}
