import { Accept } from '../../wire/control/accept.js';
import { Refusal, type RefusalReason } from './errors.js';

export interface QuotaLimit {
  total: number;
  perSource: number;
}

export interface ControlLimits {
  connections: QuotaLimit;
  sessions: QuotaLimit;
  /** Key derivations that may begin in one second. */
  keyDerivations: QuotaLimit;
  handshakeMs: number;
}

/** Returns a reservation to its quota. Calls after the first do nothing. */
export type Release = () => void;

/** Counts peers' use of one limited resource, in total and per source address. */
export class Quota {
  total = 0;
  private readonly bySource = new Map<string, number>();

  constructor(
    private readonly reason: RefusalReason,
    /** The YANG leaf that sets the limit, which a refusal's message names. */
    private readonly leaf: string,
  ) {}

  hasRoom(source: string, limit: QuotaLimit, amount: number): boolean {
    return amount <= Math.min(limit.perSource - this.heldBy(source), limit.total - this.total);
  }

  /** Reserves `amount` for `source`, or throws a `Refusal`. */
  take(source: string, limit: QuotaLimit, amount = 1): Release {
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

  /** An amount that exceeds even an empty quota is refused as a permanent limit. */
  private refusal(source: string, { total, perSource }: QuotaLimit, amount: number): Refusal {
    const accept =
      amount > Math.min(total, perSource) ? Accept.permanentLimit : Accept.temporaryLimit;
    const isPerSource = this.heldBy(source) + amount > perSource;
    const limit = isPerSource
      ? `${this.leaf}-per-source (${perSource})`
      : `${this.leaf} (${total})`;
    return new Refusal(this.reason, `the limit ${limit} is reached`, accept);
  }
}

/**
 * The limits that the TWAMP and OWAMP servers share. Each method throws a `Refusal` at its limit.
 */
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

  /** A derivation counts against the quota for at least a second, which makes the quota a rate. */
  async deriveKey<T>(source: string, derive: () => Promise<T>): Promise<T> {
    const release = this.derivations.take(source, this.limits().keyDerivations);
    const releaseAtMs = performance.now() + 1000;
    try {
      return await derive();
    } finally {
      setTimeout(release, Math.max(0, releaseAtMs - performance.now())).unref();
    }
  }
}
