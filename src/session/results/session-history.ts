import type {
  GetEventsOutput,
  MeasurementSettings,
  SessionStatus,
} from '../../model/generated/types.js';
import {
  type DirectionCorrection,
  packSummary,
  type StreamProfile,
  type Summary,
} from '../../stats/index.js';
import { packBasis } from '../../stats/roll-up/index.js';
import type { History, SeriesName } from '../../store/history/index.js';
import { registeredMetrics } from './summary-state.js';

/** The settings by which a report judges a session. */
export type ReportTerms = Pick<MeasurementSettings, 'objective' | 'sla' | 'percentile'>;

export interface RecordedSession extends SeriesName {
  readonly settings?: ReportTerms;
}

type EventDetails = NonNullable<GetEventsOutput['event']>[number];

/** The model's defaults, for a session that an earlier release stored. */
const defaultTerms: ReportTerms = {
  objective: { 'delay-percentile': '95.0' },
  sla: { 'severe-loss-ratio': '50.0', consecutive: 10 },
  percentile: [],
};

export const storedTerms = (text: string | undefined): ReportTerms =>
  text === undefined ? defaultTerms : (JSON.parse(text) as ReportTerms);

/** One buffer serves every interval, as its content is turned into text at once. */
const packBuffer: number[] = [];

/** Puts what happens to sessions into the form that the history stores. */
export class SessionHistory {
  private readonly storedSettings = new WeakMap<RecordedSession, ReportTerms>();
  private readonly storedStatuses = new WeakMap<RecordedSession, SessionStatus | undefined>();
  private isStopping = false;

  constructor(private readonly history: History) {}

  addInterval(session: RecordedSession, summary: Summary, stream: StreamProfile): void {
    const registered = registeredMetrics(summary, stream);
    this.history.append({
      name: session.name,
      member: session.member,
      startMs: summary.startMs,
      endMs: summary.endMs,
      figures: JSON.stringify(packSummary(summary, packBuffer)),
      basis: packBasis(summary),
      spans: summary.spans && JSON.stringify(summary.spans),
      state: registered && { 'registered-metric': registered },
      terms: this.changedTerms(session),
    });
  }

  correct(session: RecordedSession, correction: DirectionCorrection): void {
    this.history.correct(session, correction);
  }

  /** A session is pending between its repeats, which would bury the changes that matter. */
  addStatus(
    session: RecordedSession,
    status: SessionStatus | undefined,
    reason: string | undefined,
  ): void {
    const previous = this.storedStatuses.get(session);
    if (status === 'pending' || status === previous) return;
    this.storedStatuses.set(session, status);
    // Every start of the agent would otherwise add an event for each session.
    if (previous === undefined && (status === 'running' || status === 'stopped')) return;
    this.addEvent(session, { kind: 'status-change', status, reason });
  }

  addEvent({ name, member }: Partial<SeriesName>, details: EventDetails): void {
    // What the agent's stop does to its sessions is told by that one event.
    if (this.isStopping) return;
    this.isStopping = details.kind === 'agent-stop';
    this.history.record({ timeMs: Date.now(), name, member, details });
  }

  /** The terms are stored so that a session can be judged after it is removed. */
  private changedTerms(session: RecordedSession): string | undefined {
    const { settings } = session;
    if (!settings || this.storedSettings.get(session) === settings) return undefined;
    this.storedSettings.set(session, settings);
    const { objective, sla, percentile } = settings;
    return JSON.stringify({ objective, sla, percentile });
  }
}
