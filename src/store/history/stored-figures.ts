// From the rows of every format to summaries, and from merged summaries to rows.
import { type PackedSummary, packSummary, unpackSummary } from '../../stats/index.js';
import type { PathSummary, Span, Summary } from '../../stats/index.js';
import { packBasis, type StoredFigures, type MergedSummary } from '../../stats/roll-up/index.js';
import type { StoredInterval } from './interval-table.js';
import type { RollUp } from './roll-up-table.js';

const summaryOf = (figures: string): Summary => unpackSummary(JSON.parse(figures) as PackedSummary);

export const figuresText = (summary: Summary): string => JSON.stringify(packSummary(summary));

export const spansOf = ({ spans }: StoredInterval): Span[] | undefined =>
  spans === undefined ? undefined : (JSON.parse(spans) as Span[]);

/** Undefined for a row that holds no summary. */
export function intervalFigures(interval: StoredInterval): StoredFigures | undefined {
  const { figures, basis, state } = interval;
  if (figures !== undefined) {
    return { summary: { ...summaryOf(figures), spans: spansOf(interval) }, basis };
  }
  if (!state || !('sent-packets' in state)) return undefined;
  return { summary: summaryOfState(interval, state), basis };
}

export const rollUpFigures = ({
  figures,
  basis,
}: Pick<RollUp, 'figures' | 'basis'>): StoredFigures => ({
  summary: summaryOf(figures),
  basis,
});

export function packMerged(merged: MergedSummary): Pick<RollUp, 'figures' | 'basis'> {
  const summary = merged.summarize();
  return { figures: figuresText(summary), basis: packBasis(summary) };
}

/** Format 1 holds the model's `summary` as it was then, in RFC 7951 form. */
type State = Readonly<Record<string, unknown>>;

const numberIn = (state: State, leaf: string): number | undefined =>
  state[leaf] === undefined ? undefined : Number(state[leaf]);
const nsIn = (state: unknown, leaf: string): number =>
  Math.round(Number((state as State)[leaf]) * 1e9);

function summaryOfState({ startMs, endMs }: StoredInterval, state: State): Summary {
  const count = (leaf: string): number => numberIn(state, leaf) ?? 0;
  const blank = unpackSummary([]);
  return {
    startMs,
    endMs,
    timestampSource: state['timestamp-source'] as Summary['timestampSource'],
    synchronized: state.synchronized as boolean | undefined,
    clockError: 'clock-error' in state ? nsIn(state, 'clock-error') : undefined,
    unattributedLost: count('unattributed-lost-packets'),
    counts: {
      ...blank.counts,
      sent: count('sent-packets'),
      received: count('rcv-packets'),
      skipped: count('skipped-packets'),
      duplicate: count('duplicate-packets'),
      reordered: count('reordered-packets'),
      late: count('late-packets'),
      invalid: count('invalid-packets'),
      hostDropped: count('host-dropped-packets'),
      discardedSamples: count('discarded-delay-samples'),
      errorResponses: count('error-responses'),
      followedUp: count('followed-up-packets'),
      falseSuspicions: count('false-suspicions'),
      unavailableTime: nsIn(state, 'unavailable-time') || 0,
    },
    roundTrip: pathOfState(state['round-trip'] as State | undefined),
    forward: pathOfState(state.forward as State | undefined),
    reverse: pathOfState(state.reverse as State | undefined),
  };
}

function pathOfState(state: State = {}): PathSummary {
  const { delay, ipdv } = state;
  return {
    lost: numberIn(state, 'lost-packets'),
    lossBursts: numberIn(state, 'loss-bursts'),
    longestLossBurst: numberIn(state, 'longest-loss-burst'),
    duplicates: numberIn(state, 'duplicate-packets'),
    reordered: numberIn(state, 'reordered-packets'),
    maxReorderingExtent: numberIn(state, 'max-reordering-extent'),
    hops: numberIn(state, 'hops'),
    hopChanges: numberIn(state, 'hop-changes'),
    remarked: numberIn(state, 'remarked-packets'),
    congestionMarked: numberIn(state, 'congestion-marked-packets'),
    delay: delay
      ? {
          min: nsIn(delay, 'min'),
          mean: nsIn(delay, 'mean'),
          max: nsIn(delay, 'max'),
          stddev: nsIn(delay, 'stddev'),
          p50: nsIn(delay, 'p50'),
          p95: nsIn(delay, 'p95'),
          p99: nsIn(delay, 'p99'),
          percentiles: [],
        }
      : undefined,
    ipdv: ipdv ? { mean: nsIn(ipdv, 'mean'), max: nsIn(ipdv, 'max') } : undefined,
  };
}
