import { type PackedSummary, unpackSummary } from '../../stats/index.js';
import type { History } from '../../store/history.js';
import { quote, YangError } from '../../yang/index.js';
import type { ClearHistoryInput, GetHistoryInput, GetHistoryOutput } from '../generated/types.js';
import { reasonOf } from '../log.js';
import { summaryState } from './summary-state.js';

export function getHistory(history: History, input: GetHistoryInput): GetHistoryOutput {
  const { name, member, limit } = input;
  const { intervals, next } = history.page({
    name,
    member,
    limit,
    sinceMs: timeOf('since', input.since),
    untilMs: timeOf('until', input.until),
    after: positionOf(input.cursor),
  });
  const interval = intervals.map(({ name, member, figures, state }) => ({
    name,
    member,
    ...(figures && summaryState(unpackSummary(JSON.parse(figures) as PackedSummary))),
    ...state,
  }));
  return { interval: interval.length > 0 ? interval : undefined, 'next-cursor': next?.toString() };
}

export async function clearHistory(history: History, { name }: ClearHistoryInput): Promise<void> {
  try {
    await history.clear(name);
  } catch (cause) {
    const message = `the history could not be cleared: ${reasonOf(cause)}`;
    throw new YangError('operation-failed', message, { cause });
  }
}

function timeOf(leaf: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const ms = Date.parse(text);
  if (!Number.isNaN(ms)) return ms;
  throw new YangError('invalid-value', `${leaf} is ${quote(text)}, which is no date and time`);
}

function positionOf(cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  if (/^\d{1,15}$/.test(cursor)) return Number(cursor);
  const message = `cursor ${quote(cursor)} is not the next-cursor of an earlier page`;
  throw new YangError('invalid-value', message);
}
