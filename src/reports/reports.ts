import type {
  GetEventsInput,
  GetEventsOutput,
  GetReportInput,
  GetReportOutput,
} from '../model/generated/types.js';
import { type MeasurementSet, type ReportTerms, storedTerms } from '../session/results/index.js';
import { type Stretch, unionOf, within } from '../stats/roll-up/index.js';
import { type History, seriesKeyOf, type SeriesName } from '../store/history/index.js';
import { inTurns, quote, type Steps } from '../yang/index.js';
import { explainOutages, outagesIn } from './outages.js';
import { type SessionReport, stretchState, timeText, listState } from './report-state.js';
import { checkStep, rangeOf, refuseInput } from './request.js';
import { reportSession, type ReportSubject } from './session-report.js';
import { readAvailability } from './stored-availability.js';

interface KnownSession extends SeriesName {
  /** Undefined for a session that is not configured any more. */
  readonly terms?: ReportTerms;
}

type ReportedEvent = NonNullable<GetEventsOutput['event']>[number];

const compareTexts = (a = '', b = ''): number => (a < b ? -1 : a > b ? 1 : 0);

/** Answers get-report and get-events from the history, in slices that yield to the event loop. */
export class Reports {
  constructor(private readonly measurements: MeasurementSet) {}

  getReport(input: GetReportInput, signal: AbortSignal): Promise<GetReportOutput> {
    return inTurns(untilAborted(this.report(input), signal));
  }

  getEvents(input: GetEventsInput, signal: AbortSignal): Promise<GetEventsOutput> {
    return inTurns(untilAborted(this.events(input), signal));
  }

  private get history(): History {
    return this.measurements.history ?? refuseInput('this agent keeps no history');
  }

  private *report(input: GetReportInput): Steps<GetReportOutput> {
    const range = rangeOf(input);
    const sessions = yield* this.sessionsFor(input);
    if (input.step) checkStep(input.step, range, sessions.length);
    const options = { stepMs: input.step && input.step * 1000, hasFigures: input.figures };
    const reports: SessionReport[] = [];
    for (const session of sessions) {
      const { name, member, terms } = session;
      yield* this.read(session, range, function* (subject) {
        const isStored = within(unionOf(subject.availability.coverage.covered), range).length > 0;
        if (!terms && !isStored) return;
        const removed = terms ? undefined : true;
        reports.push({ name, member, removed, ...(yield* reportSession(subject, options)) });
      });
    }
    const { oldestMs } = this.history;
    const windows = this.measurements.maintenance.touching(input.name, range.startMs, range.endMs);
    return {
      ...stretchState(range),
      'stored-since': oldestMs === undefined ? undefined : timeText(oldestMs),
      maintenance: listState(
        windows.map((window) => ({ ...window, session: listState(window.session) })),
      ),
      session: listState(reports),
    };
  }

  private *events(input: GetEventsInput): Steps<GetEventsOutput> {
    const range = rangeOf(input);
    const sessions = yield* this.sessionsFor(input);
    // One more than the limit tells whether there are more.
    const wanted = input.limit + 1;
    const events = this.history
      .events(input, range, wanted)
      .map(({ timeMs, name, member, details }): ReportedEvent => ({
        time: timeText(timeMs),
        name,
        member,
        ...details,
      }));
    const keepNewest = (): unknown =>
      events.sort((a, b) => compareTexts(b.time, a.time)).splice(wanted);
    for (const session of sessions) {
      const { name, member } = session;
      yield* this.read(session, range, function* ({ availability, terms }) {
        const newest = outagesIn(availability, range).slice(-wanted);
        for (const outage of explainOutages(availability, newest, terms.sla['severe-loss-ratio'])) {
          const { startMs, endMs, direction, reason } = outage;
          const times = { time: timeText(startMs), 'end-time': timeText(endMs) };
          events.push({ ...times, kind: 'outage', name, member, direction, reason });
        }
        yield;
      });
      if (events.length > 2 * wanted) keepNewest();
    }
    keepNewest();
    return {
      event: listState(events.slice(0, input.limit)),
      'more-events': events.length > input.limit || undefined,
    };
  }

  /** The configured sessions and the stored ones, by name and member. */
  private *sessionsFor({ name, member }: Partial<SeriesName>): Steps<KnownSession[]> {
    yield* this.history.catchUp();
    const sessions = new Map<string, KnownSession>();
    for (const each of yield* this.history.seriesNamed(name)) sessions.set(seriesKeyOf(each), each);
    for (const each of this.measurements) {
      if (name !== undefined && each.name !== name) continue;
      sessions.set(seriesKeyOf(each), {
        name: each.name,
        member: each.member,
        terms: each.settings,
      });
    }
    const matching = [...sessions.values()].filter(
      (each) => member === undefined || each.member === member,
    );
    if (name !== undefined && matching.length === 0) {
      const what = sessions.size > 0 ? `member ${quote(member ?? '')} of` : 'session named';
      refuseInput(`no ${what} ${quote(name)} is running or stored`);
    }
    return matching.sort(
      (a, b) => compareTexts(a.name, b.name) || compareTexts(a.member, b.member),
    );
  }

  private read(
    session: KnownSession,
    range: Stretch,
    use: (subject: ReportSubject) => Steps,
  ): Steps {
    const maintenance = this.measurements.maintenance.of(session.name);
    return this.history.read(session, function* (reader) {
      const terms = session.terms ?? storedTerms(reader.terms);
      const availability = yield* readAvailability(
        reader,
        range,
        terms.sla.consecutive,
        maintenance,
      );
      yield* use({ reader, range, terms, maintenance, availability });
    });
  }
}

/** The error is thrown inside the work, so that the work lets go of what it holds. */
function* untilAborted<Result>(work: Steps<Result>, signal: AbortSignal): Steps<Result> {
  for (;;) {
    const step = signal.aborted ? work.throw(signal.reason) : work.next();
    if (step.done) return step.value;
    yield;
  }
}
