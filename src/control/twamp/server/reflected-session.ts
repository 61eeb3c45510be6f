import type { SessionReflector } from '../../../engine/reflector/index.js';
import type { RequestSession } from '../../../wire/control/request-session.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { millisecondsUntil } from '../../common/clock.js';
import type { CheckedTwampRequest } from './check-request.js';

/** REFWAIT counts from Start Time, but a wrong clock must not hold a port for years. */
const maxLeadMs = 86_400_000;

/** A test session at the server, from Accept-Session until its port is closed. */
export class ReflectedSession {
  phase: 'accepted' | 'started' | 'stopped' | 'closed' = 'accepted';
  private silentSinceMs = 0;
  private lastReceived = 0;
  private closeTimer?: NodeJS.Timeout;

  constructor(
    readonly sid: Buffer,
    readonly setup: ConnectionSetup,
    readonly request: RequestSession & CheckedTwampRequest,
    readonly reflector: SessionReflector,
    private readonly onClose: () => void,
  ) {}

  async start(): Promise<void> {
    this.phase = 'started';
    const leadMs = Math.min(millisecondsUntil(this.request.startTime), maxLeadMs);
    this.silentSinceMs = performance.now() + leadMs;
    await this.reflector.start();
  }

  /**
   * How long no test packet has arrived. The counter is sampled, so the result is only as precise
   * as the calls are frequent.
   */
  silentMs(nowMs: number): number {
    const { received } = this.reflector.counters;
    if (received !== this.lastReceived) this.silentSinceMs = nowMs;
    this.lastReceived = received;
    return nowMs - this.silentSinceMs;
  }

  /** Packets in flight are still reflected for the session's Timeout (RFC 5357 section 3.5). */
  stop(maxTimeoutMs: number): void {
    if (this.phase !== 'started') return this.close();
    this.phase = 'stopped';
    const timeoutMs = (Number(this.request.timeout) / 2 ** 32) * 1000;
    this.closeTimer = setTimeout(() => this.close(), Math.min(timeoutMs, maxTimeoutMs));
  }

  close(): void {
    if (this.phase === 'closed') return;
    this.phase = 'closed';
    clearTimeout(this.closeTimer);
    void this.reflector.close();
    this.onClose();
  }
}
