import type { ReportTerms } from '../session/results/index.js';
import { summaryState } from '../session/results/summary-state.js';
import type { Direction, Summary } from '../stats/index.js';
import { totalMsOf, touchedSeconds, unionOf, within, without } from '../stats/roll-up/index.js';
import type { Stretch, Stretches } from '../stats/roll-up/index.js';
import type { SeriesReader } from '../store/history/index.js';
import type { Steps } from '../yang/index.js';
import { type Availability, wholeSecondsOf } from './availability.js';
import { judgeObjectives } from './objectives.js';
import {
  explainOutages,
  explainUnmeasured,
  longestOf,
  outagesIn,
  unmeasuredIn,
} from './outages.js';
import type { ExplainedStretch } from './outages.js';
import { PacketFigures } from './packet-figures.js';
import {
  availabilityPercent,
  secondsState,
  stepFiguresState,
  stretchState,
  listState,
} from './report-state.js';
import type { SessionReport, StepReport } from './report-state.js';

/** One session's stored time, and how it is to be judged. */
export interface ReportSubject {
  readonly reader: SeriesReader;
  readonly range: Stretch;
  readonly terms: ReportTerms;
  readonly maintenance: Stretches;
  readonly availability: Availability;
}

export interface ReportOptions {
  readonly stepMs: number | undefined;
  readonly hasFigures: boolean;
}

const maxListed = 1000;
/** With more than this share of the measured time left out, no figure of packets is "met". */
const maxOmittedShare = 0.1;

export function* reportSession(
  subject: ReportSubject,
  options: ReportOptions,
): Steps<Omit<SessionReport, 'name'>> {
  const { reader, range, terms, maintenance, availability } = subject;
  const figures = options.hasFigures
    ? yield* new PacketFigures(reader, range, maintenance).read()
    : undefined;
  const merged = figures?.steps.get(0)?.merged;
  const summary = merged?.summarize(terms.percentile.map(Number).sort((a, b) => a - b));
  const [seconds, time] = [availability.secondsIn(range), availability.timeIn(range)];
  const measured = within(availability.measured, wholeSecondsOf(range));
  const omittedMs = figures ? totalMsOf(without(measured, touchedSeconds(figures.counted))) : 0;
  yield;
  const outages = outagesIn(availability, range);
  const severeLossRatio = terms.sla['severe-loss-ratio'];
  const explained = explainOutages(availability, longestOf(outages, maxListed), severeLossRatio);
  yield;
  const gaps = explainUnmeasured(
    availability,
    longestOf(unmeasuredIn(availability, range), maxListed),
  );
  yield;
  const forward = summary && directionState(subject, summary, 'forward');
  yield;
  return {
    ...(summary && summaryState(summary)),
    ...stretchState(range),
    ...secondsState(seconds, time),
    'forward-availability': forward,
    'reverse-availability': summary && directionState(subject, summary, 'reverse'),
    consecutive: terms.sla.consecutive,
    'severe-loss-ratio': severeLossRatio,
    'omitted-seconds': omittedMs > 0 ? String(omittedMs / 1000) : undefined,
    approximate: within(unionOf(availability.coverage.approximate), range).length > 0 || undefined,
    ...judgeObjectives(terms.objective, {
      availability: availabilityPercent(seconds),
      time,
      packets: merged && summary && { merged, summary },
      isPatchy: omittedMs > maxOmittedShare * totalMsOf(measured),
      isMostlyUnmeasured: seconds.unmeasured > seconds.available + seconds.unavailable,
    }),
    'outage-count': String(outages.length),
    outage: listState(explained.map(explainedState)),
    unmeasured: listState(gaps.map(explainedState)),
    step: options.stepMs
      ? yield* reportSteps(subject, options.stepMs, options.hasFigures)
      : undefined,
  };
}

const explainedState = (
  stretch: ExplainedStretch,
): NonNullable<SessionReport['outage']>[number] => ({
  ...stretchState(stretch),
  direction: stretch.direction,
  reason: stretch.reason,
});

function directionState(
  { availability, range }: ReportSubject,
  summary: Summary,
  direction: Direction,
): SessionReport['forward-availability'] {
  if (summary[direction].lost === undefined) return undefined;
  const isOnlyDirection =
    summary[direction === 'forward' ? 'reverse' : 'forward'].lost === undefined;
  const seconds = isOnlyDirection
    ? { ...availability.secondsIn(range), isCertain: true }
    : availability.directionIn(direction, range, summary.roundTrip.lost !== undefined);
  return {
    availability: seconds.isCertain ? availabilityPercent(seconds) : undefined,
    'unavailable-seconds': String(seconds.unavailable),
    'severely-errored-seconds': String(seconds.severelyErrored),
  };
}

function* reportSteps(
  subject: ReportSubject,
  stepMs: number,
  hasFigures: boolean,
): Steps<StepReport[]> {
  const { reader, range, maintenance, availability } = subject;
  const figures = hasFigures
    ? yield* new PacketFigures(reader, range, maintenance, stepMs).read()
    : undefined;
  const steps: StepReport[] = [];
  for (let startMs = range.startMs; startMs < range.endMs; startMs += stepMs) {
    const step = { startMs, endMs: Math.min(startMs + stepMs, range.endMs) };
    const packets = figures?.steps.get(steps.length);
    steps.push({
      ...stretchState(step),
      ...secondsState(availability.secondsIn(step), availability.timeIn(step)),
      ...(packets && stepFiguresState(packets)),
    });
    yield;
  }
  return steps;
}
