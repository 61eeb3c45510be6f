import type { Sender, Stream } from '../../engine/index.js';
import type { Stream as Recording } from '../../stats/index.js';
import { Backoff } from '../backoff.js';
import type { Context } from '../context.js';
import { reasonOf } from '../log.js';
import type { Measurement } from '../measurement/index.js';
import { pause } from '../pause.js';
import type { SessionSwitch } from '../sessions.js';
import { Attempt } from './attempt.js';

/** How a session runs, as its configuration has it now. */
export interface Plan {
  /** Why the configuration keeps the session from running, if it does. */
  readonly disabledBy?: string | undefined;
  /** It runs as micro sessions, on the links of an aggregated group. */
  readonly isMicro?: boolean | undefined;
  readonly repeat: number;
  readonly repeatInterval: number;
  /** Sets up, sends and tears down. After a throw or an interruption it is called again. */
  run(run: Run): Promise<void>;
  /** Takes the place of the backoff after a throw. */
  awaitRetry?(error: unknown, signal: AbortSignal): Promise<void>;
}

/** A sender whose packets go on several links, each into its own member of the measurement. */
export interface SplitSender extends Pick<Sender, 'port' | 'counters' | 'stop' | 'close'> {
  readonly report?: undefined;
  /** The packets of the stream that have fallen due. */
  readonly due: number;
  runEach(stream: Stream, measurement: Measurement, recording: Recording): Promise<void>;
}

export type AnySender = Sender | SplitSender;

/** One try at one run. */
export interface Run {
  /** 0 for the first run, 1 for the first repeat. */
  readonly index: number;
  /** Some of this run's packets fell due in an earlier try. */
  readonly isResumed: boolean;
  /** One that is read before `send` serves only until then: from there on, the sender is closed. */
  readonly signal: AbortSignal;
  /** Sends what earlier tries have left of the stream. The sender is closed when this ends. */
  send(sender: AnySender, stream: Stream, recording: Recording): Promise<void>;
}

/** Thrown by a run that has no control connection or no address. Any other error is `failed`. */
export class Unreachable extends Error {}

/** A first run and its repeats. */
interface Series {
  aborted: boolean;
}

const forever = 2 ** 32 - 1;

/** Runs, repeats and retries a session of any kind, and keeps its status true. */
export class SessionLoop implements SessionSwitch {
  /** The sender of the present or last run. */
  sender: AnySender | undefined;
  /** Packets that have fallen due in micro sessions, which the session's own counters leave out. */
  dueOnMembers = 0;
  private plan: Plan | undefined;
  private series: Series = { aborted: true };
  private attempt: Attempt | undefined;
  private rest: Attempt | undefined;
  private ended = Promise.resolve();

  constructor(
    private readonly context: Pick<Context, 'adjustStream'>,
    private readonly measurement: Measurement,
  ) {}

  /** Drops what is under way, and begins the plan's first run. */
  follow(plan: Plan): void {
    this.plan = plan;
    if (!plan.isMicro) this.measurement.closeMembers();
    if (plan.disabledBy === undefined) this.start();
    else void this.stop();
  }

  start(): void {
    const { plan } = this;
    if (!plan) return;
    if (plan.disabledBy !== undefined) throw new Error(plan.disabledBy);
    const previous = this.close();
    const series = (this.series = { aborted: false });
    this.measurement.endRun();
    this.measurement.pending();
    this.ended = previous.then(() => this.runAll(plan, series));
  }

  stop(): Promise<void> {
    this.abort();
    void this.sender?.stop();
    this.measurement.stopped(this.plan?.disabledBy ?? 'halted by stop-session');
    return this.ended;
  }

  /** Tries the present run again at once, as when its address or its key has changed. */
  interrupt(): void {
    if (this.attempt?.isAborted !== false) return;
    this.attempt.abort();
    void this.sender?.close();
  }

  /** Ends at once, and leaves the status to the caller. */
  close(): Promise<void> {
    this.abort();
    void this.sender?.close();
    return this.ended;
  }

  private abort(): void {
    this.series.aborted = true;
    this.attempt?.abort();
    this.rest?.abort();
  }

  /** One function, as each that waits for a run's end takes half a kilobyte of every session. */
  private async runAll(plan: Plan, series: Series): Promise<void> {
    const backoff = new Backoff();
    let [index, dueBefore] = [0, this.due];
    while (!series.aborted) {
      const attempt = (this.attempt = new Attempt());
      const dueAtStart = this.due;
      try {
        await plan.run(new Try(this, attempt, index, dueAtStart - dueBefore));
      } catch (error) {
        if (this.due > dueAtStart) backoff.reset();
        if (!attempt.isAborted) await this.awaitRetry(error, plan, backoff, attempt);
        continue;
      }
      if (attempt.isAborted) continue;
      if (plan.repeat !== forever && index >= plan.repeat) return this.measurement.finished();
      this.measurement.resting();
      await pause(plan.repeatInterval * 1000, (this.rest = new Attempt()).signal);
      [index, dueBefore] = [index + 1, this.due];
      backoff.reset();
    }
  }

  private awaitRetry(
    error: unknown,
    plan: Plan,
    backoff: Backoff,
    attempt: Attempt,
  ): Promise<void> {
    const reason = reasonOf(error);
    if (error instanceof Unreachable) this.measurement.unreachable(reason);
    else this.measurement.failed(reason);
    const { signal } = attempt;
    return plan.awaitRetry?.(error, signal) ?? pause(backoff.next(), signal);
  }

  /** For a `Run` to call. */
  send(sender: AnySender, stream: Stream, recording: Recording): Promise<void> {
    this.sender = sender;
    const adjusted = this.context.adjustStream?.(stream) ?? stream;
    if ('run' in sender) return sender.run(adjusted, this.measurement.begin(recording));
    return this.sendEach(sender, adjusted, recording);
  }

  private async sendEach(sender: SplitSender, stream: Stream, recording: Recording): Promise<void> {
    try {
      await sender.runEach(stream, this.measurement, recording);
    } finally {
      this.dueOnMembers += sender.due;
    }
  }

  /** The packets that have fallen due, over all runs. */
  private get due(): number {
    return this.measurement.counters.due + this.dueOnMembers;
  }
}

class Try implements Run {
  constructor(
    private readonly loop: SessionLoop,
    private readonly attempt: Attempt,
    readonly index: number,
    /** The packets that fell due in earlier tries. */
    private readonly done: number,
  ) {}

  get isResumed(): boolean {
    return this.done > 0;
  }

  get signal(): AbortSignal {
    return this.attempt.signal;
  }

  send(sender: AnySender, stream: Stream, recording: Recording): Promise<void> {
    const count = stream.count === undefined ? undefined : Math.max(0, stream.count - this.done);
    if (this.attempt.isAborted || count === 0) return sender.close();
    this.attempt.dropSignal();
    return this.loop.send(sender, { ...stream, count }, recording);
  }
}
