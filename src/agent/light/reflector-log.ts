import type { ReflectorCounters } from '../../engine/index.js';
import type { Log } from '../log.js';

const periodMs = 10_000;

/** Logs one line for each period in which a reflector dropped packets. Returns its undo. */
export function reportRefusals(log: Log, name: string, counters: ReflectorCounters): () => void {
  const reported = new Map<string, number>();

  function report(): void {
    const dropped: Record<string, number> = {};
    for (const { reason, count } of counters.dropped) {
      const fresh = count - (reported.get(reason) ?? 0);
      if (fresh > 0) dropped[reason] = fresh;
      reported.set(reason, count);
    }
    if (Object.keys(dropped).length === 0) return;
    const latest = counters.lastRefusal;
    const isFresh = latest !== undefined && latest.reason in dropped;
    log.warn({ reflector: name, dropped, ...(isFresh && { latest }) }, 'reflector dropped packets');
  }

  const timer = setInterval(report, periodMs).unref();
  return () => clearInterval(timer);
}
