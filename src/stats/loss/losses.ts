import type { Ledger } from '../ledger.js';
import type { Probe } from '../probe.js';
import type { Direction } from '../settings.js';
import type { GapJudge } from './gap-judge.js';
import { Gap } from './gap.js';
import { HostDrops } from './host-drops.js';
import { Outage } from './outage.js';

/** Books loss, its bursts and its direction. It takes each probe once, in sending order. */
export class Losses {
  readonly hostDrops = new HostDrops();
  /** The present loss period, and the latest. */
  #burst: Outage | undefined;
  #lastBurst: Outage | undefined;
  #gap: Gap | undefined;

  /** Only a stream to a stateful reflector has a judge. */
  constructor(
    private readonly ledger: Ledger,
    private readonly judge: GapJudge | undefined,
  ) {}

  get any(): boolean {
    return this.#lastBurst !== undefined;
  }

  answered(probe: Probe): void {
    this.hostDrops.forgetBefore(probe);
    this.#burst = undefined;
    if (this.#lastBurst) this.#gap?.attribute(this.#lastBurst, this.judge?.split());
    if (this.judge?.settleAnswered(probe) ?? true) this.#gap = undefined;
  }

  timedOut(probe: Probe): Direction | 'unknown' | 'host-dropped' {
    const { ledger } = this;
    const { interval } = probe;
    const gap = (this.#gap ??= new Gap(ledger));
    const split = this.judge?.split();
    this.judge?.settleUnanswered(probe);
    this.hostDrops.forgetBefore(probe);

    const mayHaveReturned = !probe.late && (!split || split.reverse > gap.hostDropped);
    if (mayHaveReturned && this.hostDrops.take()) {
      gap.hostDropped++;
      this.#burst = undefined;
      ledger.count(interval, 'hostDropped');
      return 'host-dropped';
    }

    const burst = (this.#lastBurst = this.#burst ??= new Outage(ledger));
    burst.extend(interval, probe.spacing);
    interval.of(ledger.path).lose(1, burst);
    ledger.total.of(ledger.path).lose(1, burst);
    if (ledger.path === 'roundTrip') return gap.lose(interval, burst, split);
    ledger.counters.lost[ledger.path]++;
    return ledger.path;
  }

  /** The stream ended with this probe in flight, so the numbering around it proves nothing. */
  abandoned(probe: Probe): void {
    this.#gap = this.#burst = undefined;
    this.judge?.settleUnanswered(probe);
  }
}
