import type { SessionReflector } from '../../engine/reflector/index.js';
import type { RequestSession } from '../../wire/control/request-session.js';
import { millisecondsUntil } from '../clock.js';
import type { Setup } from '../setup.js';
import type { Screened } from './screening.js';

/** REFWAIT counts from Start Time, but a wrong clock must not hold a port for years. */
const longestLeadMs = 86_400_000;

/** A test session that the server has accepted, from then until its port is given back. */
export class ReflectedSession {
  phase: 'accepted' | 'started' | 'stopped' | 'closed' = 'accepted';
  private quietSince = 0;
  private lastReceived = 0;
  private timeout?: NodeJS.Timeout;

  constructor(
    readonly sid: Buffer,
    readonly parent: Setup,
    readonly request: RequestSession & Screened,
    readonly reflector: SessionReflector,
    private readonly onClose: () => void,
  ) {}

  async start(): Promise<void> {
    this.phase = 'started';
    const lead = Math.min(millisecondsUntil(this.request.startTime), longestLeadMs);
    this.quietSince = performance.now() + lead;
    await this.reflector.start();
  }

  /** For how long no test packet has come, to the precision with which this is asked. */
  quietMs(now: number): number {
    const { received } = this.reflector.counters;
    if (received !== this.lastReceived) this.quietSince = now;
    this.lastReceived = received;
    return now - this.quietSince;
  }

  /** Packets still on their way are reflected for Timeout more (RFC 5357 section 3.5). */
  stop(longestMs: number): void {
    if (this.phase !== 'started') return this.close();
    this.phase = 'stopped';
    const timeoutMs = (Number(this.request.timeout) / 2 ** 32) * 1000;
    this.timeout = setTimeout(() => this.close(), Math.min(timeoutMs, longestMs));
  }

  close(): void {
    if (this.phase === 'closed') return;
    this.phase = 'closed';
    clearTimeout(this.timeout);
    void this.reflector.close();
    this.onClose();
  }
}
