import type { Probe } from '../probe.js';

/** Packets that this host's socket dropped. Each excuses one unanswered probe sent before it. */
export class HostDrops {
  readonly #reports: { count: number; readonly at: number }[] = [];

  report(count: number, at: number): void {
    if (count > 0) this.#reports.push({ count, at });
  }

  /** Drops that no earlier probe accounts for were not replies. Call for each probe in turn. */
  forgetBefore(probe: Probe): void {
    while ((this.#reports[0]?.at ?? Infinity) < probe.sentAt) this.#reports.shift();
  }

  take(): boolean {
    const oldest = this.#reports[0];
    if (oldest && --oldest.count === 0) this.#reports.shift();
    return oldest !== undefined;
  }
}
