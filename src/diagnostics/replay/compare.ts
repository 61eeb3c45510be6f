import type { TracedProbe } from '../trace.js';
import { type Method, methods, partsOf } from './methods.js';
import { traceNetwork } from './trace-network.js';
import { Transfer, type TransferResult } from './transfer.js';

export interface ReplayOptions {
  readonly segments: number;
  /** The receiver's window, in segments. */
  readonly window: number;
  /** The floor of both timers, in seconds. */
  readonly minTimeout: number;
}

export interface MethodResult extends Method, TransferResult {}

/** RFC 6928. */
const INITIAL_WINDOW = 10;

/** Runs the same transfer over the trace by each recovery method. Times are in seconds. */
export function compareMethods(
  probes: readonly TracedProbe[],
  { segments, window, minTimeout }: ReplayOptions,
): MethodResult[] {
  const limits = { initial: 1, floor: minTimeout, ceiling: 60, granularity: 0.001 };
  const start = {
    rtt: probes.find((probe) => probe.roundTrip !== undefined)?.roundTrip ?? limits.initial,
    initialWindow: Math.min(INITIAL_WINDOW, window),
    slowStartThreshold: Infinity,
    receiveWindow: window,
  };
  return methods.map((method) => ({
    ...method,
    ...new Transfer(partsOf(method, limits), start, traceNetwork(probes)).complete(segments),
  }));
}
