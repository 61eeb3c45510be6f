import type { Refusal, RefusalReason } from '../control/index.js';
import type { Endpoint } from '../socket/index.js';
import type { Log } from './log.js';

/** The connections and requests that one control server turned away. */
export class Refusals {
  readonly byReason = new Map<RefusalReason, number>();
  /** For `last-error`. */
  latest: string | undefined;

  constructor(private readonly log: Log) {}

  note({ reason, message }: Refusal, peer: Endpoint): void {
    this.byReason.set(reason, (this.byReason.get(reason) ?? 0) + 1);
    this.latest = `turned ${peer.address} away: ${message}`;
    this.log.warn({ peer: peer.address, reason, detail: message }, 'control peer refused');
  }

  /** The model's `dropped` list, with the server's dropped test packets added in. */
  dropped(packets: Iterable<[string, number]> = []): { reason: string; count: string }[] {
    const sums = new Map<string, number>(this.byReason);
    for (const [reason, count] of packets) sums.set(reason, count + (sums.get(reason) ?? 0));
    return [...sums].map(([reason, count]) => ({ reason, count: `${count}` }));
  }
}
