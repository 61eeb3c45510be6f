// The parts of `get-report`'s output, and the choice of a step that the agent answers cheaply.
import type { GetEventsOutput, GetReportOutput } from '../model/generated/types.js';

type EntryOf<List extends readonly unknown[] | undefined> = NonNullable<List>[number];

export type ReportedSession = EntryOf<GetReportOutput['session']>;
export type ReportedEvent = EntryOf<GetEventsOutput['event']>;
export type ReportedStep = EntryOf<ReportedSession['step']>;
export type ReportedOutage = EntryOf<ReportedSession['outage']>;
export type ReportedObjective = EntryOf<ReportedSession['objective']>;

/** From `sinceMs` up to, and without, `untilMs`. Both are Unix times. */
export interface Period {
  readonly sinceMs: number;
  readonly untilMs: number;
}

export const periodOf = (span: { 'start-time'?: string; 'end-time'?: string }): Period => ({
  sinceMs: Date.parse(span['start-time'] ?? ''),
  untilMs: Date.parse(span['end-time'] ?? ''),
});

export const periodInput = ({ sinceMs, untilMs }: Period): { since: string; until: string } => ({
  since: new Date(sinceMs).toISOString(),
  until: new Date(untilMs).toISOString(),
});

export const msPer = { minute: 60_000, hour: 3_600_000, day: 86_400_000 } as const;

const rollUpsMs = [msPer.day, msPer.hour, 15 * msPer.minute];
const stepsMs = [
  ...[1, 2, 5, 10, 20, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 15, 30].map((minutes) => minutes * msPer.minute),
  ...[1, 2, 3, 4, 6, 12].map((hours) => hours * msPer.hour),
];

/** The shortest round step that cuts the period into no more than so many. */
export function stepMsFor({ sinceMs, untilMs }: Period, maxSteps: number): number {
  const leastMs = (untilMs - sinceMs) / maxSteps;
  return stepsMs.find((stepMs) => stepMs >= leastMs) ?? Math.ceil(leastMs / msPer.day) * msPer.day;
}

/** Steps that begin at a multiple of this are read from roll-ups, not from single intervals. */
export const grainMsOf = (stepMs: number): number =>
  rollUpsMs.find((rollUpMs) => stepMs % rollUpMs === 0) ?? stepMs;

export const directionWords = { forward: 'outbound', reverse: 'inbound' } as const;
