// Availability as ITU-T Y.1563 and MEF 10.3 define it, from a session's stored spans.
import type { Direction, Span } from '../stats/index.js';
import {
  intersectionOf,
  lengthMsOf,
  overlapMs,
  touchedSeconds,
  unionOf,
} from '../stats/roll-up/index.js';
import { type Coverage, type Stretch, type Stretches, without } from '../stats/roll-up/index.js';
import type { Steps } from '../yang/index.js';

export interface SecondCounts {
  readonly available: number;
  readonly unavailable: number;
  readonly severelyErrored: number;
  readonly excluded: number;
  readonly unmeasured: number;
}

/** Milliseconds by the session's own time line, with maintenance among the unmeasured ones. */
export interface TimeCounts {
  readonly availableMs: number;
  readonly unavailableMs: number;
  readonly unmeasuredMs: number;
}

/** The seconds of the clock that end within a range. */
export const wholeSecondsOf = ({ startMs, endMs }: Stretch): Stretch => ({
  startMs: Math.floor(startMs / 1000) * 1000,
  endMs: Math.floor(endMs / 1000) * 1000,
});

const lengthMsIn = (set: Stretches, { startMs, endMs }: Stretch): number =>
  overlapMs(set, startMs, endMs);

interface RuleOutcome {
  readonly unavailable: Stretches;
  /** The start of the first run of good seconds that is long enough to end unavailable time. */
  readonly firstGoodRunMs: number;
}

/**
 * A run of `consecutive` seconds changes the state from its first second on. An unmeasured second
 * neither adds to a run nor ends it: it is no sign that the path works.
 */
function applyRule(measured: Stretches, errored: Stretches, consecutive: number): RuleOutcome {
  const neededMs = consecutive * 1000;
  const periods: Stretch[] = [];
  let sinceMs: number | undefined;
  let [runStartMs, runMs, lastEndMs, firstGoodRunMs] = [0, 0, -Infinity, Infinity];
  const passGoodSeconds = (untilMs: number): void => {
    const goodMs = overlapMs(measured, lastEndMs, untilMs);
    if (goodMs > 0) runMs = 0;
    if (goodMs < neededMs) return;
    firstGoodRunMs = Math.min(firstGoodRunMs, lastEndMs);
    if (sinceMs !== undefined) periods.push({ startMs: sinceMs, endMs: lastEndMs });
    sinceMs = undefined;
  };
  for (const { startMs, endMs } of errored) {
    passGoodSeconds(startMs);
    if (runMs === 0) runStartMs = startMs;
    runMs += endMs - startMs;
    lastEndMs = endMs;
    if (runMs >= neededMs) sinceMs ??= runStartMs;
  }
  passGoodSeconds(Infinity);
  if (sinceMs !== undefined) periods.push({ startMs: sinceMs, endMs: Infinity });
  return { unavailable: intersectionOf(measured, periods), firstGoodRunMs };
}

/**
 * The state of each second of one session. The rule runs through maintenance windows, whose seconds
 * are then left out.
 */
export class Availability {
  /** Whole seconds outside maintenance. */
  measured: Stretches = [];
  unavailable: Stretches = [];
  excluded: Stretches = [];
  private readonly spans: Record<Span['state'], Span[]> = {
    unavailable: [],
    unmeasured: [],
    'severely-errored': [],
  };
  private errored: Stretches = [];
  private everMeasured: Stretches = [];
  private everUnavailable: Stretches = [];
  private firstGoodRunMs = Infinity;
  private measuredTime: Stretches = [];
  private unavailableTime: Stretches = [];

  private constructor(
    readonly coverage: Coverage,
    private readonly consecutive: number,
  ) {}

  /** A session that repeats often has a span for each rest, so the work pauses between its parts. */
  static *of(coverage: Coverage, consecutive: number, maintenance: Stretches): Steps<Availability> {
    const availability = new Availability(coverage, consecutive);
    yield* availability.judge(maintenance);
    return availability;
  }

  private *judge(maintenance: Stretches): Steps {
    const { coverage, consecutive } = this;
    for (const span of coverage.spans) this.spans[span.state].push(span);
    const errored = touchedSeconds(this.spansIn('severely-errored'));
    yield;
    const measuredTime = without(unionOf(coverage.covered), unionOf(this.spansIn('unmeasured')));
    yield;
    this.everMeasured = touchedSeconds([...measuredTime, ...without(errored, measuredTime)]);
    yield;
    const rule = applyRule(this.everMeasured, errored, consecutive);
    this.everUnavailable = rule.unavailable;
    this.firstGoodRunMs = rule.firstGoodRunMs;
    this.excluded = touchedSeconds(maintenance);
    this.measured = without(this.everMeasured, this.excluded);
    yield;
    this.errored = without(errored, this.excluded);
    this.unavailable = without(rule.unavailable, this.excluded);
    this.measuredTime = without(measuredTime, maintenance);
    yield;
    this.unavailableTime = intersectionOf(unionOf(this.spansIn('unavailable')), this.measuredTime);
  }

  /** Whether enough good seconds come before `atMs` that nothing earlier bears on later time. */
  isDecidedBefore(atMs: number): boolean {
    return (
      overlapMs(this.everMeasured, this.firstGoodRunMs, atMs - 1000) >= this.consecutive * 1000
    );
  }

  /** Whether `following` holds enough measured seconds that nothing later bears on earlier time. */
  isDecidedBy(following: Stretch): boolean {
    return lengthMsIn(this.everMeasured, wholeSecondsOf(following)) >= this.consecutive * 1000;
  }

  secondsIn(range: Stretch): SecondCounts {
    const seconds = wholeSecondsOf(range);
    const count = (set: Stretches): number => lengthMsIn(set, seconds) / 1000;
    const measured = count(this.measured);
    const unavailable = count(this.unavailable);
    const excluded = count(this.excluded);
    return {
      available: measured - unavailable,
      unavailable,
      severelyErrored: count(this.errored),
      excluded,
      unmeasured: lengthMsOf(seconds) / 1000 - measured - excluded,
    };
  }

  timeIn(range: Stretch): TimeCounts {
    const measuredMs = lengthMsIn(this.measuredTime, range);
    const unavailableMs = lengthMsIn(this.unavailableTime, range);
    return {
      availableMs: measuredMs - unavailableMs,
      unavailableMs,
      unmeasuredMs: lengthMsOf(range) - measuredMs,
    };
  }

  /** The seconds that are proven for one direction, and whether the unproven ones change nothing. */
  directionIn(
    direction: Direction,
    range: Stretch,
    isRoundTrip: boolean,
  ): SecondCounts & { isCertain: boolean } {
    const seconds = wholeSecondsOf(range);
    const count = (set: Stretches): number =>
      lengthMsIn(without(set, this.excluded), seconds) / 1000;
    const countUnavailable = (errored: Stretches): number =>
      count(applyRule(this.everMeasured, errored, this.consecutive).unavailable);
    const proven = this.erroredWhere((span) => span.direction === direction);
    // A probe that is lost on the way out gets no reply, and so says nothing of the way back.
    const mayBeAny = isRoundTrip && direction === 'reverse';
    // A direction is unavailable only where the whole is, so no other second can change it.
    const possible = this.erroredWhere(
      (span) =>
        (mayBeAny || (span.direction ?? direction) === direction) &&
        lengthMsIn(this.everUnavailable, span) > 0,
    );
    const unavailable = countUnavailable(proven);
    const all = this.secondsIn(range);
    return {
      ...all,
      available: all.available + all.unavailable - unavailable,
      unavailable,
      severelyErrored: count(proven),
      isCertain: countUnavailable(possible) === unavailable,
    };
  }

  private erroredWhere(matches: (span: Span) => boolean): Stretches {
    return touchedSeconds(this.spansIn('severely-errored').filter(matches));
  }

  spansIn(state: Span['state']): readonly Span[] {
    return this.spans[state];
  }
}
