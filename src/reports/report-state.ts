// The parts of a report in RFC 7951 form.
import type { GetReportOutput } from '../model/generated/types.js';
import { measuredSeconds } from '../session/results/summary-state.js';
import { type MeasuredPath, nsPerMs } from '../stats/index.js';
import type { Summary } from '../stats/index.js';
import type { Stretch } from '../stats/roll-up/index.js';
import { decimal64 } from '../yang/index.js';
import type { SecondCounts, TimeCounts } from './availability.js';
import type { StepFigures } from './packet-figures.js';

export type SessionReport = NonNullable<GetReportOutput['session']>[number];
export type StepReport = NonNullable<SessionReport['step']>[number];

export const timeText = (ms: number): string => new Date(ms).toISOString();

/** RFC 7951 has no empty lists. */
export const listState = <Item>(items: readonly Item[]): readonly Item[] | undefined =>
  items.length > 0 ? items : undefined;

export const stretchState = ({
  startMs,
  endMs,
}: Stretch): Pick<StepReport, 'start-time' | 'end-time'> => ({
  'start-time': timeText(startMs),
  'end-time': timeText(endMs),
});

/** Rounded down, so that no objective is met by rounding. */
export function availabilityPercent({ available, unavailable }: SecondCounts): string | undefined {
  if (available + unavailable === 0) return undefined;
  const billionths = (BigInt(available) * 100_000_000_000n) / BigInt(available + unavailable);
  return decimal64(Number(billionths) / 1e9, 9);
}

export const secondsState = (seconds: SecondCounts, time: TimeCounts): StepReport => ({
  'available-time': measuredSeconds(time.availableMs * nsPerMs),
  'unavailable-time': measuredSeconds(time.unavailableMs * nsPerMs),
  'unmeasured-time': measuredSeconds(time.unmeasuredMs * nsPerMs),
  availability: availabilityPercent(seconds),
  'available-seconds': String(seconds.available),
  'unavailable-seconds': String(seconds.unavailable),
  'severely-errored-seconds': String(seconds.severelyErrored),
  'excluded-seconds': String(seconds.excluded),
  'unmeasured-seconds': String(seconds.unmeasured),
});

export function stepFiguresState({ merged, isCoarse }: StepFigures): StepReport {
  const summary = merged.summarize();
  return {
    'sent-packets': String(summary.counts.sent),
    'rcv-packets': String(summary.counts.received),
    coarse: isCoarse || undefined,
    'round-trip': stepPathState(summary, 'roundTrip'),
    forward: stepPathState(summary, 'forward'),
    reverse: stepPathState(summary, 'reverse'),
  };
}

function stepPathState(summary: Summary, path: MeasuredPath): StepReport['forward'] {
  const { lost, lossRatio, pdv } = summary[path];
  const delay = path === 'roundTrip' || summary.synchronized ? summary[path].delay : undefined;
  if (lost === undefined && !delay) return undefined;
  return {
    'lost-packets': lost?.toString(),
    'loss-ratio': lossRatio === undefined ? undefined : decimal64(lossRatio, 9),
    delay: delay && {
      min: measuredSeconds(delay.min),
      mean: measuredSeconds(delay.mean),
      max: measuredSeconds(delay.max),
      p50: measuredSeconds(delay.p50),
      p95: measuredSeconds(delay.p95),
      p99: measuredSeconds(delay.p99),
    },
    pdv: pdv && { p99: measuredSeconds(pdv.p99) },
  };
}
