import { Counts } from './counters.js';
import { PathTally } from './path-tally.js';
import type { TimestampSource } from './probe-sink.js';
import { exactLimitOf } from './registry/entries.js';
import { type Sample, sourcesWorstFirst } from './sample.js';
import type { Path, Stream } from './settings.js';

/** One query, for the registry's Raw entries. */
export interface Singleton {
  readonly timeMs: number;
  readonly lost: boolean;
  readonly delay?: number;
  readonly responseCode?: number;
}

const singletonsKept = 256;

/** Everything known of the probes sent in one span of time. */
export class Tally {
  readonly counts = new Counts();
  readonly roundTrip: PathTally;
  readonly forward: PathTally;
  readonly reverse: PathTally;
  startMs = NaN;
  endMs = NaN;
  /** Undefined until there is a one-way delay to qualify. */
  synchronized: boolean | undefined;
  clockError: number | undefined;
  /** Whether one-way delays are fit to publish, or only their variation is. */
  oneWayIsMeaningful = true;
  singletons: Singleton[] | undefined;
  #epoch = 0;
  readonly #sources = { user: 0, kernel: 0, hardware: 0 };

  constructor(stream: Stream) {
    this.roundTrip = new PathTally(exactLimitOf(stream, 'roundTrip'));
    this.forward = new PathTally(exactLimitOf(stream, 'forward'));
    this.reverse = new PathTally(exactLimitOf(stream, 'reverse'));
  }

  of(path: Path): PathTally {
    return path === 'roundTrip' ? this.roundTrip : path === 'forward' ? this.forward : this.reverse;
  }

  /** The best source that 99% of the samples reach, so that it holds for the 99th percentile. */
  get timestampSource(): TimestampSource | undefined {
    const { user, kernel, hardware } = this.#sources;
    let worse = 0;
    return sourcesWorstFirst.find(
      (source) => (worse += this.#sources[source]) * 100 > user + kernel + hardware,
    );
  }

  addSample(sample: Sample): void {
    this.#sources[sample.source]++;
    this.roundTrip.addDelay(sample.roundTrip);
    if (!sample.isOneWay) return;
    this.#qualify(sample);
    this.forward.addDelay(sample.forward);
    this.reverse.addDelay(sample.reverse);
  }

  addIpdv(sample: Sample, previous: Pick<Sample, Path | 'epoch'>): void {
    this.roundTrip.addIpdv(sample.roundTrip - previous.roundTrip);
    if (sample.epoch !== previous.epoch) return;
    this.forward.addIpdv(sample.forward - previous.forward);
    this.reverse.addIpdv(sample.reverse - previous.reverse);
  }

  addSingleton(singleton: Singleton): void {
    this.singletons ??= [];
    if (this.singletons.push(singleton) > singletonsKept) this.singletons.shift();
  }

  #qualify(sample: Sample): void {
    const { synchronized } = sample;
    const followsStep = this.synchronized !== undefined && sample.epoch !== this.#epoch;
    if (followsStep && !(this.synchronized && synchronized)) {
      // Delays from before and after the step differ by its size, which is no property of the path.
      this.forward.delay.clear();
      this.reverse.delay.clear();
      this.synchronized = this.clockError = undefined;
      this.oneWayIsMeaningful = synchronized;
    }
    this.#epoch = sample.epoch;
    this.synchronized = synchronized && this.synchronized !== false;
    if (sample.farOff) this.oneWayIsMeaningful = false;
    if (sample.clockError > (this.clockError ?? -1)) this.clockError = sample.clockError;
  }
}
