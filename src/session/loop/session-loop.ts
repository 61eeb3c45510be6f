// A session makes a first run and then its repeats. A run takes one attempt, or more if attempts
// fail or are interrupted; each attempt sends the packets that earlier attempts left.
import { pause } from '../../common/backoff.js';
import type { Sender, Stream } from '../../engine/index.js';
import type { ProbeSink, StreamProfile } from '../../stats/index.js';
import type { Measurement } from '../results/index.js';
import { isStalledSetUp, reportFailure } from './failure.js';
import { RetryPace } from './retry-pace.js';
import type { SessionControl } from './session-registry.js';

/** How a session runs under its present configuration. An edit that matters makes a new plan. */
export interface SessionPlan {
  /** Why the configuration keeps the session from running, if it does. */
  readonly disabledBy?: string | undefined;
  /** The session runs as micro sessions, on the links of an aggregated group. */
  readonly isMicro?: boolean | undefined;
  /** How many runs follow the first. 2^32 - 1 means for ever (RFC 8913). */
  readonly repeat: number;
  readonly repeatIntervalSeconds: number;
  /** The mean time between packets. A plan that cannot fail need not give it. */
  readonly spacingSeconds?: number;
  /** Shown as `last-error` while the session has no error of its own. */
  readonly warning?: string | undefined;
  /** Sets up, sends and tears down. After a throw or an interruption it is called again. */
  run(attempt: Attempt): Promise<void>;
  /** Takes the place of the loop's own wait after a throw. */
  awaitRetry?(error: unknown, signal: AbortSignal): Promise<void>;
  /**
   * Begins to watch what can change without an edit, such as a host's address or a key. Returns a
   * function that stops watching.
   */
  watch?(): () => void;
}

/** A sender that a kind brings itself and runs on the main thread, as the engine lacks its format. */
export interface OwnSender {
  /** Sends `count` probes, or without end, and tells `sink` of each. Resolves once `sink` has ended. */
  run(sink: ProbeSink, count: number | undefined): Promise<void>;
  /** Sends no more, and ends once the probes in flight are answered or timed out. */
  stop(): Promise<void>;
  /** Ends at once. May be called before `run`, and more than once. */
  close(): Promise<void>;
}

/** A sender whose packets go on several links, each into its own member of the measurement. */
export interface SplitSender extends Pick<Sender, 'port' | 'counters' | 'stop' | 'close'> {
  readonly report?: undefined;
  /** The packets of the stream that have fallen due. */
  readonly due: number;
  runEach(stream: Stream, measurement: Measurement, profile: StreamProfile): Promise<void>;
}

export type AnySender = Sender | SplitSender;

/** One try at setting up and sending a run. */
export interface Attempt {
  /** 0 for the first run, 1 for the first repeat. */
  readonly runIndex: number;
  /** Some of this run's packets fell due in an earlier attempt. */
  readonly isResumed: boolean;
  /** Aborted when the attempt must end. The loop itself ends a sender that was given to `send`. */
  readonly signal: AbortSignal;
  /** Sends what earlier attempts have left of the stream. The sender is closed when this ends. */
  send(sender: AnySender, stream: Stream, profile: StreamProfile): Promise<void>;
  /** As `send`. `count` is the number of packets in the whole run. */
  sendOwn(sender: OwnSender, count: number | undefined, profile: StreamProfile): Promise<void>;
}

/** The value of `repeat` that means for ever (RFC 8913). */
export const repeatForever = 2 ** 32 - 1;

/** Runs, repeats and retries a session of any kind, and keeps its status true. */
export class SessionLoop implements SessionControl {
  /** The sender of the present or last attempt. */
  sender: AnySender | undefined;
  private ownSender: OwnSender | undefined;
  /**
   * Packets whose send time has come in micro sessions, which the session's own counters leave out.
   */
  dueOnMembers = 0;
  private plan: SessionPlan | undefined;
  private unwatch: (() => void) | undefined;
  /** Counts starts and stops. `runAll` goes on only while this count is what it began with. */
  private generation = 0;
  private attempt: AbortController | undefined;
  /** Ends the wait between two runs. */
  private repeatWait: AbortController | undefined;
  private ended = Promise.resolve();

  constructor(
    private readonly context: { readonly adjustStream?: (stream: Stream) => Stream },
    private readonly measurement: Measurement,
  ) {}

  /** Drops what is under way, and begins the plan's first run. */
  setPlan(plan: SessionPlan): void {
    const { unwatch } = this;
    this.plan = plan;
    if (!plan.isMicro) this.measurement.closeMembers();
    if (plan.disabledBy === undefined) this.start();
    else void this.stop();
    // The new plan watches before the old one stops, so a name that both use is not looked up anew.
    this.unwatch = plan.disabledBy === undefined ? plan.watch?.() : undefined;
    unwatch?.();
  }

  start(): void {
    const { plan } = this;
    if (!plan) return;
    if (plan.disabledBy !== undefined) throw new Error(plan.disabledBy);
    const generation = this.abort();
    void (this.ownSender ?? this.sender)?.close();
    this.measurement.endRun();
    this.measurement.pending();
    this.ended = this.ended.then(() => this.runAll(plan, generation));
  }

  stop(): Promise<void> {
    this.abort();
    void (this.ownSender ?? this.sender)?.stop();
    this.measurement.stopped(this.plan?.disabledBy ?? 'halted by stop-session');
    return this.ended;
  }

  /**
   * Begins a new attempt at the present run at once, as when its address or its key has changed.
   */
  interrupt(): void {
    if (this.attempt?.signal.aborted !== false) return;
    this.attempt.abort(null);
    void (this.ownSender ?? this.sender)?.close();
  }

  /** Ends for good and at once, and leaves the status to the caller. */
  close(): Promise<void> {
    this.unwatch?.();
    this.unwatch = undefined;
    this.abort();
    void (this.ownSender ?? this.sender)?.close();
    return this.ended;
  }

  /** Returns the next generation. */
  private abort(): number {
    // Without a reason, each abort would build an error with a stack trace.
    this.attempt?.abort(null);
    this.repeatWait?.abort(null);
    return ++this.generation;
  }

  /** Kept as one async function: each extra suspended call costs about 500 bytes per session. */
  private async runAll(plan: SessionPlan, generation: number): Promise<void> {
    const pace = new RetryPace();
    let [runIndex, dueBeforeRun] = [0, this.due];
    let missedSinceMs = performance.now();
    let stalledSetUps = 0;
    while (generation === this.generation) {
      const { signal } = (this.attempt = new AbortController());
      const dueAtStart = this.due;
      this.measurement.attemptBegins();
      try {
        await plan.run(this.attemptAt(runIndex, dueAtStart - dueBeforeRun, signal));
      } catch (error) {
        if (this.due > dueAtStart) pace.reset();
        const missedMs = this.due > dueAtStart ? 0 : performance.now() - missedSinceMs;
        missedSinceMs = performance.now();
        if (signal.aborted) continue;
        if (this.due > dueAtStart || !isStalledSetUp(error)) stalledSetUps = 0;
        if (isStalledSetUp(error)) stalledSetUps++;
        const missedProbes = missedMs / 1000 / (plan.spacingSeconds ?? Infinity);
        reportFailure(this.measurement, error, { missedProbes, stalledSetUps });
        await (plan.awaitRetry?.(error, signal) ?? pause(pace.nextMs(error), signal));
        continue;
      }
      missedSinceMs = performance.now();
      stalledSetUps = 0;
      if (signal.aborted) continue;
      if (plan.repeat !== repeatForever && runIndex >= plan.repeat) {
        return this.measurement.finished();
      }
      this.measurement.awaitingRepeat(plan.repeatIntervalSeconds);
      await pause(
        plan.repeatIntervalSeconds * 1000,
        (this.repeatWait = new AbortController()).signal,
      );
      [runIndex, dueBeforeRun, missedSinceMs] = [runIndex + 1, this.due, performance.now()];
      pace.reset();
    }
  }

  /** `dueEarlier` is how many of the run's packets fell due in earlier attempts. */
  private attemptAt(runIndex: number, dueEarlier: number, signal: AbortSignal): Attempt {
    const leftOf = (count: number | undefined): number | undefined =>
      count === undefined ? undefined : Math.max(0, count - dueEarlier);
    return {
      runIndex,
      isResumed: dueEarlier > 0,
      signal,
      send: (sender, stream, profile) => {
        const count = leftOf(stream.count);
        if (signal.aborted || count === 0) return sender.close();
        return this.send(sender, { ...stream, count }, profile);
      },
      sendOwn: (sender, count, profile) => {
        if (signal.aborted || leftOf(count) === 0) return sender.close();
        this.ownSender = sender;
        return sender.run(this.measurement.begin(profile), leftOf(count));
      },
    };
  }

  private send(sender: AnySender, stream: Stream, profile: StreamProfile): Promise<void> {
    this.sender = sender;
    this.ownSender = undefined;
    const adjusted = this.context.adjustStream?.(stream) ?? stream;
    if ('run' in sender) return sender.run(adjusted, this.measurement.begin(profile));
    return this.sendEach(sender, adjusted, profile);
  }

  private async sendEach(
    sender: SplitSender,
    stream: Stream,
    profile: StreamProfile,
  ): Promise<void> {
    try {
      await sender.runEach(stream, this.measurement, profile);
    } finally {
      this.dueOnMembers += sender.due;
    }
  }

  /** The packets that have fallen due, over all runs. */
  private get due(): number {
    return this.measurement.counters.due + this.dueOnMembers;
  }
}
