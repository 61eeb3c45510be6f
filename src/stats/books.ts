import { IntervalPairs, joinWays } from './both-ways.js';
import type { Counters } from './counters.js';
import { Ledger } from './ledger.js';
import type { ProbeSink } from './probe-sink.js';
import type { PacketListener } from './record.js';
import { Recorder } from './recorder.js';
import { type Direction, millisecond, type Path, type Settings, type Stream } from './settings.js';
import type { Summary } from './summary.js';

export interface BooksListener extends PacketListener {
  intervalClosed(summary: Summary): void;
  /** `silent` is a path on which nothing arrives, or undefined once packets arrive on all. */
  livenessChanged(silent: Path | undefined, cause: string | undefined): void;
}

/** One sink, or for a stream that goes both ways that of `forward` and that of `reverse`. */
export type Sinks = [ProbeSink] | [ProbeSink, ProbeSink];

/** The results of one run: a Ledger, or one for each way. */
export class Books {
  readonly #ledger: Ledger;
  readonly #reverse: Ledger | undefined;
  /** With two ledgers: the time in which either way was out, as far as closed intervals tell. */
  #unavailableTime = 0;

  constructor(
    readonly stream: Stream,
    settings: Settings,
    private readonly counters: Counters,
  ) {
    const ledgerOf = (path: Direction): Ledger =>
      new Ledger({ ...stream, path }, settings, counters);
    this.#ledger = stream.bothWays ? ledgerOf('forward') : new Ledger(stream, settings, counters);
    this.#reverse = stream.bothWays ? ledgerOf('reverse') : undefined;
  }

  configure(settings: Settings): void {
    for (const ledger of this.#ledgers) ledger.settings = settings;
  }

  /** Each repeat or reconnection has sinks of its own. Two must be started at the same time. */
  record(listener: BooksListener): Sinks {
    const ledger = this.#ledger;
    if (this.#reverse) return this.#recordBoth(this.#reverse, listener);
    return [new Recorder(ledger, listener)];
  }

  /** Time in which no probe could be sent, up to `nowMs`. */
  addUnreachableTime(time: number, nowMs: number): void {
    this.#unavailableTime += time;
    for (const { total } of this.#ledgers) {
      total.counts.unavailableTime += time;
      total.endMs = Math.max(nowMs, total.startMs);
    }
  }

  /** Undefined until a probe has been sent or skipped. */
  total(): Summary | undefined {
    if (this.#ledgers.every(({ total: { counts } }) => counts.sent + counts.skipped === 0)) {
      return undefined;
    }
    if (!this.#reverse) return this.#ledger.summarize();
    const summary = joinWays(this.#ledger.summarize(), this.#reverse.summarize());
    const unavailableTime = Math.max(summary.counts.unavailableTime, this.#unavailableTime);
    return { ...summary, counts: { ...summary.counts, unavailableTime } };
  }

  get #ledgers(): Ledger[] {
    return this.#reverse ? [this.#ledger, this.#reverse] : [this.#ledger];
  }

  #recordBoth(reverse: Ledger, listener: BooksListener): Sinks {
    const pairs = new IntervalPairs(reverse.settings.interval / millisecond, (summary) => {
      this.#unavailableTime += summary.counts.unavailableTime;
      this.counters.unavailableTime += summary.counts.unavailableTime;
      listener.intervalClosed(summary);
    });
    const verdicts = new Map<Direction, { silent: Path | undefined; cause: string | undefined }>();
    let running = 2;
    const recorderOf = (ledger: Ledger, direction: Direction): Recorder =>
      new Recorder(ledger, {
        ...listener,
        intervalClosed: (summary) => pairs.add(direction, summary),
        livenessChanged(silent, cause) {
          verdicts.set(direction, { silent, cause });
          const silence = [...verdicts.values()].find((verdict) => verdict.silent);
          if (silence || verdicts.size === 2) {
            listener.livenessChanged(silence?.silent, silence?.cause);
          }
        },
        ended() {
          if (--running === 0) pairs.flush();
        },
      });
    return [recorderOf(this.#ledger, 'forward'), recorderOf(reverse, 'reverse')];
  }
}
