// The checks on what get-report and get-events are asked.
import { parseTimeMs } from '../model/maintenance.js';
import { lengthMsOf, type Stretch } from '../stats/roll-up/index.js';
import { YangError } from '../yang/index.js';
import { timeText } from './report-state.js';

const maxStepsOfSession = 2000;
const maxStepsInAll = 100_000;
/** A longer time would not fit the model's measured-time. */
const earliestMs = 0;

export function refuseInput(message: string): never {
  throw new YangError('invalid-value', message);
}

/** The range as it is reported: it never reaches into the future. */
export function rangeOf({ since, until }: { since: string; until?: string }): Stretch {
  const nowMs = Date.now() + 1;
  const startMs = parseTimeMs('since', since, refuseInput);
  const endMs = until === undefined ? Infinity : parseTimeMs('until', until, refuseInput);
  if (startMs < earliestMs) refuseInput(`since must not be earlier than ${timeText(earliestMs)}`);
  if (endMs <= startMs) refuseInput(`until must be later than since, which is ${since}`);
  if (startMs >= nowMs) {
    refuseInput(`since lies in the future: the agent's time is ${timeText(nowMs)}`);
  }
  return { startMs, endMs: Math.min(endMs, nowMs) };
}

export function checkStep(stepSeconds: number, range: Stretch, sessions: number): void {
  const steps = Math.ceil(lengthMsOf(range) / 1000 / stepSeconds);
  const maxSteps = Math.min(maxStepsOfSession, Math.floor(maxStepsInAll / Math.max(sessions, 1)));
  if (steps <= Math.max(maxSteps, 1)) return;
  const leastSeconds = Math.ceil(lengthMsOf(range) / 1000 / Math.max(maxSteps, 1));
  refuseInput(
    `a step of ${stepSeconds} s gives ${steps} steps for each of ${sessions} sessions, and a report ` +
      `holds ${maxStepsOfSession} for one and ${maxStepsInAll} in all: ` +
      `give a step of ${leastSeconds} or more, a shorter range, or a name`,
  );
}
