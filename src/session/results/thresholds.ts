import type {
  DelaySettings,
  ThresholdMetric,
  ThresholdsSettings,
} from '../../model/generated/types.js';
import { nsPerSecond, type Summary } from '../../stats/index.js';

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
    case 'loss-ratio': {
      if (path.lossRatio === undefined) return undefined;
      // Loss of unknown direction never raises a one-way threshold, but may keep it from clearing.
      const doubtful = isRoundTrip ? 0 : (100 * summary.unattributedLost) / summary.counts.sent;
      return { least: path.lossRatio, most: path.lossRatio + doubtful };
    }
    case 'delay':
      return isRoundTrip || summary.synchronized ? timeBounds(path.delay?.p95) : undefined;
    case 'delay-variation':
      return timeBounds(path.pdv?.p99);
  }
}

const timeBounds = (timeNs: number | undefined): Bounds | undefined =>
  timeNs === undefined ? undefined : { least: timeNs / nsPerSecond, most: timeNs / nsPerSecond };
