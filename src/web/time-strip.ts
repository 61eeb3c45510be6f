// The strip that shows a session's past, on the page and in a report: a column for each step,
// divided by how that step's time was spent.
import { periodOf, type Period, type ReportedStep } from './report.js';

/** In the order in which they stack, from the bottom. */
export const timeStates = [
  'unavailable',
  'errored',
  'available',
  'excluded',
  'unmeasured',
] as const;
export type StripState = (typeof timeStates)[number];
export type SecondsByState = Record<StripState, number>;

export const timeStateWords: Record<StripState, string> = {
  unavailable: 'unavailable',
  errored: 'severely errored',
  available: 'available',
  excluded: 'maintenance',
  unmeasured: 'unmeasured',
};

/** A rectangle of the strip. Each measure is a share of the strip's width or height. */
export interface StripBlock {
  state: StripState;
  left: number;
  width: number;
  top: number;
  height: number;
}

const paintingOrder = ['available', 'unmeasured', 'excluded', 'errored', 'unavailable'] as const;

/** One second of trouble in a day must still be seen. */
const leastWeights: SecondsByState = {
  unavailable: 2,
  errored: 1,
  available: 0.1,
  excluded: 0.4,
  unmeasured: 0.25,
};

/**
 * `errored` is the severely errored part of available time. An outage of the time line can be too
 * short to begin a report's unavailable time; `cutSeconds` makes it count as unavailable.
 */
export function secondsByState(step: ReportedStep, cutSeconds = 0): SecondsByState {
  const reported = Number(step['unavailable-seconds'] ?? 0);
  const unavailable = Math.max(reported, cutSeconds);
  const rest = Math.max(0, Number(step['available-seconds'] ?? 0) + reported - unavailable);
  const severe = Number(step['severely-errored-seconds'] ?? 0);
  const errored = Math.min(rest, Math.max(0, severe - Math.ceil(unavailable)));
  return {
    unavailable,
    errored,
    available: rest - errored,
    excluded: Number(step['excluded-seconds'] ?? 0),
    unmeasured: Number(step['unmeasured-seconds'] ?? 0),
  };
}

/**
 * Neighbouring columns that look the same are joined, so a quiet month is one block. Blocks are in
 * the order of painting, the worst last, and only an available one may be under `leastWidth` wide.
 */
export function stripBlocks(
  steps: readonly ReportedStep[],
  { sinceMs, untilMs }: Period,
  leastWidth: number,
  secondsOf: (step: ReportedStep) => SecondsByState = secondsByState,
): StripBlock[] {
  const place = (timeMs: number): number =>
    Math.min(1, Math.max(0, (timeMs - sinceMs) / (untilMs - sinceMs)));
  const blocks: StripBlock[] = [];
  let previous = { look: '', blocks: [] as StripBlock[] };
  for (const step of steps) {
    const [left, right] = [place(periodOf(step).sinceMs), place(periodOf(step).untilMs)];
    if (right <= left) continue;
    const column = columnOf(secondsOf(step));
    const look = column.map(({ state, height }) => state + height.toFixed(2)).join();
    if (look !== previous.look) {
      previous = { look, blocks: column.map((part) => ({ ...part, left, width: 0 })) };
      blocks.push(...previous.blocks);
    }
    for (const block of previous.blocks) block.width = right - block.left;
  }
  return paintingOrder.flatMap((state) =>
    blocks
      .filter((block) => block.state === state)
      .map((block) => {
        const width = state === 'available' ? block.width : Math.max(block.width, leastWidth);
        return { ...block, width, left: Math.min(block.left, 1 - width) };
      }),
  );
}

function columnOf(seconds: SecondsByState): Pick<StripBlock, 'state' | 'top' | 'height'>[] {
  const present = timeStates.filter((state) => seconds[state] > 0);
  const sum = (valueOf: (state: StripState) => number): number =>
    present.reduce((total, state) => total + valueOf(state), 0);
  const allSeconds = sum((state) => seconds[state]);
  const weightOf = (state: StripState): number =>
    Math.max(leastWeights[state], seconds[state] / allSeconds);
  let top = 1;
  return present.map((state) => {
    const height = weightOf(state) / sum(weightOf);
    top -= height;
    return { state, top: Math.max(0, top), height };
  });
}
