import type {
  DelayState,
  DirectionSummaryState,
  RegisteredMetricState,
  SummaryState,
} from '../../model/generated/types.js';
import {
  type DelaySummary,
  explainTimestampFault,
  type PathSummary,
  type RegisteredValue,
  registeredValues,
  nsPerSecond,
  type StreamProfile,
  type Summary,
} from '../../stats/index.js';
import { decimal64 } from '../../yang/index.js';

type OptionalNumber = number | undefined;

const uint64 = (count: OptionalNumber): string | undefined => count?.toString();
const decimal = (value: OptionalNumber): string | undefined =>
  value === undefined ? undefined : decimal64(value, 9);
/** NaN stands for a figure that merged intervals cannot tell. */
const seconds = (timeNs: OptionalNumber): string | undefined =>
  timeNs === undefined || Number.isNaN(timeNs)
    ? undefined
    : decimal64(Math.round(timeNs) / nsPerSecond, 9);
export { seconds as measuredSeconds };
const dateAndTime = (ms: number): string => new Date(ms).toISOString();
const listOf = <Item>(items: Item[] | undefined): Item[] | undefined =>
  items?.length ? items : undefined;

/** A summary as the model's `summary` grouping, in RFC 7951 form. */
export function summaryState(summary: Summary, stream: StreamProfile = {}): SummaryState {
  const { counts } = summary;
  return {
    'start-time': dateAndTime(summary.startMs),
    'end-time': dateAndTime(summary.endMs),
    'timestamp-source': summary.timestampSource,
    synchronized: summary.synchronized,
    'clock-error': seconds(summary.clockError),
    'sent-packets': uint64(counts.sent),
    'rcv-packets': uint64(counts.received),
    'skipped-packets': uint64(counts.skipped),
    'unsent-packets': uint64(counts.unsent),
    'duplicate-packets': uint64(counts.duplicate),
    'reordered-packets': uint64(counts.reordered),
    'late-packets': uint64(counts.late),
    'invalid-packets': uint64(counts.invalid),
    'host-dropped-packets': uint64(counts.hostDropped),
    'unattributed-lost-packets': uint64(summary.unattributedLost),
    'discarded-delay-samples': uint64(counts.discardedSamples),
    'discarded-delay-reason':
      summary.timestampFault && explainTimestampFault(summary.timestampFault),
    'false-suspicions': uint64(counts.falseSuspicions),
    // Most kinds of session cannot count these two, and a zero would suggest that they can.
    'followed-up-packets': uint64(counts.followedUp || undefined),
    'error-responses': uint64(counts.errorResponses || undefined),
    'available-time': seconds(counts.availableTime),
    'unavailable-time': seconds(counts.unavailableTime),
    'unmeasured-time': seconds(counts.unmeasuredTime),
    'round-trip': directionState(summary.roundTrip),
    forward: oneWayState(summary.forward),
    reverse: oneWayState(summary.reverse),
    'registered-metric': registeredMetrics(summary, stream),
  };
}

export const registeredMetrics = (
  summary: Summary,
  stream: StreamProfile,
): RegisteredMetricState[] | undefined =>
  listOf(registeredValues(summary, stream).map(registeredState));

function directionState(path: PathSummary): DirectionSummaryState | undefined {
  if (Object.values(path).every((each) => each === undefined || each === path.basis)) {
    return undefined;
  }
  const { delay, pdv, ipdv } = path;
  return {
    'lost-packets': uint64(path.lost),
    'loss-ratio': decimal(path.lossRatio),
    'loss-bursts': uint64(path.lossBursts),
    'longest-loss-burst': uint64(path.longestLossBurst),
    'duplicate-packets': uint64(path.duplicates),
    'reordered-packets': uint64(path.reordered),
    'max-reordering-extent': path.maxReorderingExtent,
    hops: path.hops,
    'hop-changes': uint64(path.hopChanges),
    'remarked-packets': uint64(path.remarked),
    'congestion-marked-packets': uint64(path.congestionMarked),
    delay: delay && delayState(delay),
    pdv: pdv && { p95: seconds(pdv.p95), p99: seconds(pdv.p99) },
    ipdv: ipdv && { mean: seconds(ipdv.mean), max: seconds(ipdv.max) },
  };
}

function oneWayState(path: PathSummary): SummaryState['forward'] {
  const { egressQueue: queue } = path;
  const state = directionState(path);
  if (!queue) return state;
  return { ...state, 'egress-queue-delay': { mean: seconds(queue.mean), max: seconds(queue.max) } };
}

function delayState(delay: DelaySummary): DelayState {
  return {
    min: seconds(delay.min),
    mean: seconds(delay.mean),
    max: seconds(delay.max),
    stddev: seconds(delay.stddev),
    p50: seconds(delay.p50),
    p95: seconds(delay.p95),
    p99: seconds(delay.p99),
    percentile: listOf(
      delay.percentiles.map(({ rank, value }) => ({
        rank: decimal64(rank, 3),
        value: seconds(value),
      })),
    ),
  };
}

function registeredState(result: RegisteredValue): RegisteredMetricState {
  const { entry, value, isExact, singletons } = result;
  return {
    'pm-index': entry.pmIndex,
    name: entry.name,
    value: decimal(value),
    units: entry.units,
    'method-class': entry.methodClass,
    exact: value === undefined ? undefined : isExact,
    singleton: singletons?.map((singleton, index) => ({
      number: index + 1,
      time: dateAndTime(singleton.timeMs),
      value: decimal(singleton.value),
      'response-code': singleton.responseCode,
    })),
  };
}
