import type {
  DelaySettings,
  ThresholdMetric,
  ThresholdsSettings,
} from '../../model/generated/types.js';
import { nsPerMs, nsPerSecond, type Summary } from '../../stats/index.js';

/** A threshold that has just been raised or cleared. */
export interface Crossing {
  readonly metric: ThresholdMetric;
  readonly crossed: boolean;
  /** `value` and `level` are undefined if the threshold clears because an edit removed it. */
  readonly value?: number;
  readonly level?: number;
}

/** The bounds within which an interval's figure lies, in the threshold's units. */
interface Bounds {
  readonly least: number;
  readonly most: number;
}

const metrics: readonly ThresholdMetric[] = ['loss-ratio', 'delay', 'delay-variation'];
/** Without a `clear` level, a threshold clears at this share of its `raise` level. */
const defaultClearShare = 0.8;

/**
 * The thresholds that an interval raises or clears. An interval without the figure changes nothing.
 */
export function crossingsOf(
  summary: Summary,
  thresholds: ThresholdsSettings,
  crossed: readonly ThresholdMetric[],
): Crossing[] {
  return metrics.flatMap((metric): Crossing[] => {
    const threshold = thresholds[metric];
    const bounds = threshold && boundsOf(summary, metric, threshold.direction);
    if (!bounds) return [];
    const raise = Number(threshold.raise);
    if (!crossed.includes(metric)) {
      const value = bounds.least;
      return value > raise ? [{ metric, crossed: true, value, level: raise }] : [];
    }
    const level = Number(threshold.clear ?? (defaultClearShare * raise).toFixed(9));
    return bounds.most <= level ? [{ metric, crossed: false, value: bounds.least, level }] : [];
  });
}

function boundsOf(
  summary: Summary,
  metric: ThresholdMetric,
  direction: DelaySettings['direction'],
): Bounds | undefined {
  const isRoundTrip = direction === 'round-trip';
  const path = summary[isRoundTrip ? 'roundTrip' : direction];
  switch (metric) {
    case 'loss-ratio':
      return lossBounds(summary, direction);
    case 'delay':
      return isRoundTrip || summary.synchronized ? timeBounds(path.delay?.p95) : undefined;
    case 'delay-variation':
      return timeBounds(path.pdv?.p99);
  }
}

type Watched = DelaySettings['direction'];

/** Unavailable time counts as total loss, so that a path too dead to be probed crosses too. */
function lossBounds(summary: Summary, direction: Watched): Bounds | undefined {
  const [packets, time] = [
    lostPacketBounds(summary, direction),
    deadTimeBounds(summary, direction),
  ];
  if (!packets || !time) return packets ?? time;
  return { least: Math.max(packets.least, time.least), most: Math.max(packets.most, time.most) };
}

/** Loss of unknown direction never raises a one-way threshold, but may keep it from clearing. */
function lostPacketBounds(summary: Summary, direction: Watched): Bounds | undefined {
  const { counts, roundTrip, unattributedLost } = summary;
  const { lost, lossRatio } = direction === 'round-trip' ? roundTrip : summary[direction];
  if (lossRatio !== undefined) return { least: lossRatio, most: lossRatio };
  if (lost === undefined || unattributedLost === 0) return undefined;
  const decided = counts.received + counts.hostDropped + (roundTrip.lost ?? 0);
  return { least: (100 * lost) / decided, most: (100 * (lost + unattributedLost)) / decided };
}

/** The percentage of the measured time that was unavailable, if any was. */
function deadTimeBounds(summary: Summary, direction: Watched): Bounds | undefined {
  const { availableTime = 0, unavailableTime } = summary.counts;
  if (unavailableTime === 0) return undefined;
  const percentOf = (timeNs: number): number =>
    Math.min((100 * timeNs) / (availableTime + unavailableTime), 100);
  if (direction === 'round-trip') {
    return { least: percentOf(unavailableTime), most: percentOf(unavailableTime) };
  }
  const timeNsOf = (proven: string | undefined): number =>
    (summary.spans ?? [])
      .filter((span) => span.state === 'unavailable' && span.direction === proven)
      .reduce((sum, { startMs, endMs }) => sum + (endMs - startMs) * nsPerMs, 0);
  const [ownNs, undirectedNs] = [timeNsOf(direction), timeNsOf(undefined)];
  if (ownNs + undirectedNs === 0) return undefined;
  // Without lost round trips to account for it, nothing could be sent either way in that time.
  const provenNs = summary.roundTrip.lost ? ownNs : ownNs + undirectedNs;
  return { least: percentOf(provenNs), most: percentOf(ownNs + undirectedNs) };
}

const timeBounds = (timeNs: number | undefined): Bounds | undefined =>
  timeNs === undefined ? undefined : { least: timeNs / nsPerSecond, most: timeNs / nsPerSecond };
