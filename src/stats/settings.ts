/** Every time in this folder is in nanoseconds, unless its name says otherwise. */
export const second = 1e9;
export const millisecond = 1e6;

export type Direction = 'forward' | 'reverse';
export type Path = 'roundTrip' | Direction;

/** What the probes are. */
export interface Stream {
  /** The way they travel: `roundTrip` unless they are one-way packets. */
  readonly path?: Path;
  /** There are two streams of one-way packets, `forward` and `reverse`, in one set of results. */
  readonly bothWays?: boolean;
  /** The reflector numbers its replies itself, from zero. */
  readonly stateful?: boolean;
  /** The DSCP with which probes leave. */
  readonly dscp?: number;
  /** The DSCP with which replies leave, if known; `reflected` is whichever the probe came with. */
  readonly replyDscp?: number | 'reflected';
  /** The registry entries to report (RFC 8912). */
  readonly pmIndexes?: readonly number[];
}

/** How probes become figures. */
export interface Settings {
  readonly interval: number;
  readonly lossTimeout: number;
  readonly assumeSynchronized: boolean;
  /** Ranks of delay to report besides 50, 95 and 99. */
  readonly percentiles: readonly number[];
  readonly timer: 'rfc6298' | 'peak-hopper';
  readonly minTimeout: number;
  /** How many probes in a row must be missed before the peer counts as silent. */
  readonly missedProbes: number;
}
