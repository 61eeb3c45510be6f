import { PeakHopperTimer, Rfc6298Timer, type TimerLimits } from '../../stats/index.js';
import type { ElapsedSeconds } from './time.js';
import { DuplicateAcks, LimitedTransmit, RackEntry, SackEntry } from './recovery-entries.js';
import type { RecoveryParts } from './recovery-parts.js';
import { TcpTransfer, type TransferResult } from './tcp-transfer.js';
import { Dclor, SlowStart } from './timeout-responses.js';
import { type TracedProbe, traceNetwork } from './trace-network.js';

const timers = { rfc6298: Rfc6298Timer, 'peak-hopper': PeakHopperTimer };
const entries = {
  'duplicate-acks': DuplicateAcks,
  'limited-transmit': LimitedTransmit,
  sack: SackEntry,
  rack: RackEntry,
};
const timeoutResponses = { 'slow-start': SlowStart, dclor: Dclor };

/** A way to recover from loss: one choice of each part. */
export interface RecoveryMethod {
  readonly timer: keyof typeof timers;
  readonly entry: keyof typeof entries;
  readonly afterTimeout: keyof typeof timeoutResponses;
}

const namesIn = <Table extends object>(table: Table): (keyof Table)[] =>
  Object.keys(table) as (keyof Table)[];

const methods: readonly RecoveryMethod[] = namesIn(timers).flatMap((timer) =>
  namesIn(entries).flatMap((entry) =>
    namesIn(timeoutResponses).map((afterTimeout) => ({ timer, entry, afterTimeout })),
  ),
);

export const recoveryPartsOf = (method: RecoveryMethod, limits: TimerLimits): RecoveryParts => ({
  timer: new timers[method.timer](limits),
  entry: new entries[method.entry](),
  afterTimeout: new timeoutResponses[method.afterTimeout](),
});

export interface ReplayOptions {
  readonly segments: number;
  /** The receiver's window, in segments. */
  readonly window: number;
  /** The floor of both timers. */
  readonly minTimeout: ElapsedSeconds;
}

export interface MethodResult extends RecoveryMethod, TransferResult {}

/** In segments (RFC 6928). */
const initialWindow = 10;

/** Runs the same transfer over the trace by each recovery method. */
export function compareMethods(
  probes: readonly TracedProbe[],
  { segments, window, minTimeout }: ReplayOptions,
): MethodResult[] {
  const limits = { initial: 1, floor: minTimeout, ceiling: 60, granularity: 0.001 };
  const start = {
    rtt: probes.find((probe) => probe.roundTrip !== undefined)?.roundTrip ?? limits.initial,
    initialWindow: Math.min(initialWindow, window),
    slowStartThreshold: Infinity,
    receiveWindow: window,
  };
  return methods.map((method) => ({
    ...method,
    ...new TcpTransfer(recoveryPartsOf(method, limits), start, traceNetwork(probes)).complete(
      segments,
    ),
  }));
}
