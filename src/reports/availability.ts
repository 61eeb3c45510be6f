// Availability as ITU-T Y.1563 and MEF 10.3 define it, from a session's stored spans.
import type { Direction, Span } from '../stats/index.js';
import {
  intersectionOf,
  lengthMsOf,
  totalMsOf,
  touchedSeconds,
  unionOf,
} from '../stats/roll-up/index.js';
import {
  type Coverage,
  type Stretch,
  type Stretches,
  within,
  without,
} from '../stats/roll-up/index.js';

/** Measured seconds in a row that are all severely errored, or all good. */
interface Run {
  readonly isErrored: boolean;
  readonly parts: Stretch[];
  lengthMs: number;
}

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

/** An unmeasured second neither adds to a run nor ends it: it is no sign that the path works. */
function runsOf(measured: Stretches, errored: Stretches): Run[] {
  const parts = [
    ...errored.map((part) => ({ part, isErrored: true })),
    ...without(measured, errored).map((part) => ({ part, isErrored: false })),
  ].sort((a, b) => a.part.startMs - b.part.startMs);
  const runs: Run[] = [];
  let run: Run | undefined;
  for (const { part, isErrored } of parts) {
    if (run?.isErrored !== isErrored) runs.push((run = { isErrored, parts: [], lengthMs: 0 }));
    run.parts.push(part);
    run.lengthMs += lengthMsOf(part);
  }
  return runs;
}

/** A run of `consecutive` seconds changes the state from its first second on. */
function unavailableIn(runs: readonly Run[], consecutive: number): Stretches {
  let isUnavailable = false;
  return unionOf(
    runs.flatMap(({ isErrored, parts, lengthMs }) => {
      if (lengthMs >= consecutive * 1000) isUnavailable = isErrored;
      return isUnavailable ? parts : [];
    }),
  );
}

/**
 * The state of each second of one session. The rule runs through maintenance windows, whose seconds
 * are then left out.
 */
export class Availability {
  /** Whole seconds outside maintenance. */
  readonly measured: Stretches;
  readonly unavailable: Stretches;
  readonly excluded: Stretches;
  private readonly errored: Stretches;
  private readonly everMeasured: Stretches;
  private readonly runs: readonly Run[];
  private readonly measuredTime: Stretches;
  private readonly unavailableTime: Stretches;

  constructor(
    readonly coverage: Coverage,
    private readonly consecutive: number,
    maintenance: Stretches,
  ) {
    const errored = touchedSeconds(this.spansIn('severely-errored'));
    const measuredTime = without(unionOf(coverage.covered), unionOf(this.spansIn('unmeasured')));
    this.everMeasured = touchedSeconds([...measuredTime, ...errored]);
    this.runs = runsOf(this.everMeasured, errored);
    this.excluded = touchedSeconds(maintenance);
    this.measured = without(this.everMeasured, this.excluded);
    this.errored = without(errored, this.excluded);
    this.unavailable = without(unavailableIn(this.runs, consecutive), this.excluded);
    this.measuredTime = without(measuredTime, maintenance);
    this.unavailableTime = intersectionOf(unionOf(this.spansIn('unavailable')), this.measuredTime);
  }

  /** Whether enough good seconds come before `atMs` that nothing earlier bears on later time. */
  isDecidedBefore(atMs: number): boolean {
    const before = { startMs: -Infinity, endMs: atMs - 1000 };
    return this.runs.some(
      ({ isErrored, parts }) =>
        !isErrored && totalMsOf(within(parts, before)) >= this.consecutive * 1000,
    );
  }

  /** Whether `following` holds enough measured seconds that nothing later bears on earlier time. */
  isDecidedBy(following: Stretch): boolean {
    return (
      totalMsOf(within(this.everMeasured, wholeSecondsOf(following))) >= this.consecutive * 1000
    );
  }

  secondsIn(range: Stretch): SecondCounts {
    const seconds = wholeSecondsOf(range);
    const count = (set: Stretches): number => totalMsOf(within(set, seconds)) / 1000;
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
    const measuredMs = totalMsOf(within(this.measuredTime, range));
    const unavailableMs = totalMsOf(within(this.unavailableTime, range));
    return {
      availableMs: measuredMs - unavailableMs,
      unavailableMs,
      unmeasuredMs: lengthMsOf(range) - measuredMs,
    };
  }

  /** The seconds that are proven for one direction, and whether the unproven ones change nothing. */
  directionIn(direction: Direction, range: Stretch): SecondCounts & { isCertain: boolean } {
    const seconds = wholeSecondsOf(range);
    const count = (set: Stretches): number =>
      totalMsOf(within(without(set, this.excluded), seconds)) / 1000;
    const countUnavailable = (errored: Stretches): number =>
      count(unavailableIn(runsOf(this.everMeasured, errored), this.consecutive));
    const proven = this.erroredWhere((own) => own === direction);
    const possible = this.erroredWhere((own) => own === direction || own === undefined);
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

  erroredWhere(matches: (direction: Direction | undefined) => boolean): Stretches {
    return touchedSeconds(
      this.spansIn('severely-errored').filter(({ direction }) => matches(direction)),
    );
  }

  spansIn(state: Span['state']): Span[] {
    return this.coverage.spans.filter((span) => span.state === state);
  }
}
