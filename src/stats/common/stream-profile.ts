/** A duration, or a time on the monotonic clock, for a member whose name has no unit. */
export type Nanoseconds = number;

export const nsPerSecond = 1e9;
export const nsPerMs = 1e6;

export type Direction = 'forward' | 'reverse';
/** What a figure is measured over. */
export type MeasuredPath = 'roundTrip' | Direction;

/** The properties of a stream of probes that decide which figures it can give. */
export interface StreamProfile {
  /** `roundTrip` unless the probes are one-way packets. */
  readonly path?: MeasuredPath;
  /** There are two streams of one-way packets, `forward` and `reverse`, in one set of results. */
  readonly hasBothDirections?: boolean;
  /** The reflector numbers its replies itself, from zero. */
  readonly stateful?: boolean;
  /** The DSCP with which probes leave. */
  readonly dscp?: number;
  /** The DSCP with which replies leave, if known. `reflected` means the DSCP of each probe. */
  readonly replyDscp?: number | 'reflected';
  /** The registry entries to report (RFC 8912). */
  readonly pmIndexes?: readonly number[];
}

/** The configuration of the analysis, as opposed to that of the packets. */
export interface AnalysisSettings {
  /** The length of a measurement interval. */
  readonly intervalNs: number;
  readonly lossTimeoutNs: number;
  readonly assumeSynchronized: boolean;
  /** Ranks of delay to report besides 50, 95 and 99. */
  readonly percentiles: readonly number[];
  readonly timer: 'rfc6298' | 'peak-hopper';
  /** The floor of the adaptive timer, and the shortest silence that counts as an outage. */
  readonly minTimeoutNs: number;
  /** How many probes in a row must be missed before the peer counts as silent. */
  readonly missedProbes: number;
  /** A second is severely errored if its loss ratio is above this. */
  readonly severeLossPercent: number;
}
