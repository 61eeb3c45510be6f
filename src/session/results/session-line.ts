import { isDeepStrictEqual } from 'node:util';
import type { MeasurementSettings } from '../../model/generated/types.js';
import { maxBridgeNs, nsPerMs, nsPerSecond, registryEntriesOf } from '../../stats/index.js';
import { RunResults } from '../../stats/index.js';
import type {
  AnalysisSettings,
  AttemptListener,
  DirectionCorrection,
  ProbeSinks,
  SessionCounters,
  StreamProfile,
  Summary,
  Timeline,
} from '../../stats/index.js';
import type { IdleLine, LineClock } from './line-clock.js';

/** Takes what the runs of a session give. An earlier run may still close its last interval. */
export interface LineListener {
  readonly settings: MeasurementSettings;
  runBegan(): void;
  intervalClosed(summary: Summary, run: RunResults): void;
  intervalHeld(summary: Summary, run: RunResults): void;
  directionProven(correction: DirectionCorrection, run: RunResults): void;
}

const stallReason = 'the agent was stalled';
const restReason = 'a rest between repeats';

/** An attempt that fails this soon after a stall has timed out over the stall. */
const stallAftermathNs = 500 * nsPerMs;

/** Puts what a session does between its streams on the time line of its present run. */
export class SessionLine implements IdleLine {
  /** The present run, or the last one until the next has begun. */
  run: RunResults | undefined;
  isOver = true;
  /** When the attempt began that has neither failed nor begun a stream yet, or NaN. */
  private attemptAtNs = NaN;
  /** Why the peer is out of reach, while that needs no attempt to show it. */
  private lastingReason: string | undefined;
  private isIdle = false;

  constructor(
    private readonly clock: LineClock,
    private readonly counters: SessionCounters,
    private readonly listener: LineListener,
  ) {}

  configure(): void {
    this.run?.configure(analysisSettingsOf(this.listener.settings, this.run.stream));
  }

  attemptBegins(): void {
    this.lastingReason = undefined;
    this.tick();
    this.attemptAtNs = this.clock.nowNs();
    this.setIdle(!this.isOver);
  }

  /** The total carries on over repeats and reconnections, unless the stream differs. */
  record(stream: StreamProfile, listener: AttemptListener): ProbeSinks {
    if (this.run?.stream && !isDeepStrictEqual(stream, this.run.stream)) this.stop();
    const run = this.presentRun();
    this.attemptAtNs = NaN;
    this.setIdle(false);
    run.configure(analysisSettingsOf(this.listener.settings, stream));
    return run.record(stream, listener);
  }

  /** The session waits, and learns nothing of the path meanwhile. */
  wait(reason: string | undefined): void {
    this.tick();
    this.attemptAtNs = NaN;
    this.lastingReason = undefined;
    if (this.isOver) return;
    if (reason !== undefined) this.run?.timeline.paused(this.clock.nowNs(), reason);
    this.setIdle(true);
  }

  rest(seconds: number): void {
    this.wait(seconds > 0 ? restReason : undefined);
  }

  /** The failure that comes next began this long ago, and has only just been noticed. */
  backdate(agoNs: number): void {
    const nowNs = this.clock.nowNs();
    this.attemptAtNs = nowNs - Math.round(agoNs);
  }

  /** The peer has been out of reach since the attempt began. */
  failed(reason: string): void {
    const nowNs = this.clock.nowNs();
    const { resumedAtNs } = this.clock;
    if (nowNs - resumedAtNs < stallAftermathNs) return this.untested(stallReason);
    this.idleTimeline(nowNs).failed(Math.max(this.endAttempt(nowNs), resumedAtNs), nowNs, reason);
  }

  /** The attempt has failed for a reason on this host. */
  untested(reason: string): void {
    const nowNs = this.clock.nowNs();
    this.idleTimeline(nowNs).untested(this.endAttempt(nowNs), nowNs, reason);
  }

  /** As `failed`, and it stays so until the next call. */
  failedLastingly(reason: string): void {
    this.failed(reason);
    this.lastingReason = reason;
  }

  /** The last repeat has ended. */
  complete(): void {
    if (!this.isOver) this.run?.timeline.complete(this.clock.nowNs());
    this.endRun();
  }

  stop(): void {
    const wasOver = this.isOver;
    this.tick();
    this.endRun();
    if (!wasOver) this.run?.timeline.stop(this.clock.nowNs());
  }

  tick(): void {
    if (!this.isIdle) return;
    const nowNs = this.clock.nowNs();
    const timeline = this.idleTimeline(nowNs);
    if (this.lastingReason !== undefined) timeline.failed(nowNs, nowNs, this.lastingReason);
    // The time of an attempt is unavailable if the attempt fails, so it waits for the outcome.
    timeline.reach(nowNs - this.attemptAtNs < maxBridgeNs ? this.attemptAtNs : nowNs);
  }

  stalled(fromNs: number, toNs: number): void {
    if (this.run?.timeline.hasBegun) this.run.timeline.untested(fromNs, toNs, stallReason);
  }

  /** Returns when the attempt began. */
  private endAttempt(nowNs: number): number {
    const beganAtNs = Number.isNaN(this.attemptAtNs) ? nowNs : this.attemptAtNs;
    this.attemptAtNs = NaN;
    return beganAtNs;
  }

  private endRun(): void {
    this.isOver = true;
    this.attemptAtNs = NaN;
    this.lastingReason = undefined;
    this.setIdle(false);
  }

  private idleTimeline(nowNs: number): Timeline {
    const { timeline } = this.presentRun();
    this.setIdle(true);
    timeline.setWallClock(nowNs, this.clock.host.wallMs());
    return timeline;
  }

  private presentRun(): RunResults {
    if (this.run && !this.isOver) return this.run;
    const { listener } = this;
    const run: RunResults = new RunResults(analysisSettingsOf(listener.settings), this.counters, {
      intervalClosed: (summary) => listener.intervalClosed(summary, run),
      intervalHeld: (summary) => listener.intervalHeld(summary, run),
      directionProven: (correction) => listener.directionProven(correction, run),
    });
    this.run = run;
    this.isOver = false;
    this.clock.start();
    listener.runBegan();
    return run;
  }

  private setIdle(isIdle: boolean): void {
    if (isIdle === this.isIdle) return;
    this.isIdle = isIdle;
    if (isIdle) this.clock.add(this);
    else this.clock.remove(this);
  }
}

const toNs = (seconds: string | number): number => Math.round(Number(seconds) * nsPerSecond);

/** The model's settings in the terms of `stats`. A registry entry brings its own loss timeout. */
function analysisSettingsOf(
  settings: MeasurementSettings,
  stream: StreamProfile = {},
): AnalysisSettings {
  const detection = settings['loss-detection'];
  const [entry] = registryEntriesOf(stream);
  return {
    intervalNs: toNs(settings['measurement-interval']),
    lossTimeoutNs: toNs(entry?.stream.lossTimeoutSeconds ?? settings['loss-timeout']),
    assumeSynchronized: settings['assume-synchronized'],
    percentiles: settings.percentile.map(Number).sort((a, b) => a - b),
    timer: detection.timer,
    minTimeoutNs: toNs(detection['min-timeout']),
    missedProbes: detection['missed-probes'],
    severeLossPercent: Number(settings.sla['severe-loss-ratio']),
  };
}
