import { PeakHopperTimer, Rfc6298Timer, type TimerLimits } from '../../stats/index.js';
import { findEpisodes, type TracedProbe } from './episodes.js';
import type { ElapsedSeconds } from './tcp-receiver.js';
import { DuplicateAcks, LimitedTransmit, RackEntry, SackEntry } from './recovery-entries.js';
import type { RecoveryParts } from './recovery-parts.js';
import { TcpTransfer, type TransferResult } from './tcp-transfer.js';
import { Dclor, SlowStart } from './timeout-responses.js';
import { TraceNetwork } from './trace-network.js';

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

export interface MethodResult extends RecoveryMethod, TransferResult {
  /** The transfer was complete before the trace's last episode was over. */
  readonly endsEarly: boolean;
}

/** In segments (RFC 6928). */
const initialWindow = 10;

/** A transfer is lengthened no further than this, so that a replay takes seconds at most. */
const maxLengthenedSegments = 50_000;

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
  const episodes = findEpisodes(probes);
  const lastEnd = episodes.reduce((latest, { end }) => Math.max(latest, end), 0);
  return methods.map((method) => {
    const network = new TraceNetwork(probes, episodes);
    const transfer = new TcpTransfer(recoveryPartsOf(method, limits), start, (now) =>
      network.carry(now),
    );
    const result = transfer.complete(segments);
    const endsEarly = (result.completionTime ?? Infinity) + network.leadSeconds < lastEnd;
    return { ...method, ...result, endsEarly };
  });
}

/** As `compareMethods`, with a segment for each probe, doubled until no transfer ends early. */
export function compareOverWholeTrace(
  probes: readonly TracedProbe[],
  options: Omit<ReplayOptions, 'segments'>,
): { segments: number; results: MethodResult[] } {
  for (let segments = probes.length; ; segments *= 2) {
    const results = compareMethods(probes, { ...options, segments });
    if (2 * segments > maxLengthenedSegments || !results.some(({ endsEarly }) => endsEarly)) {
      return { segments, results };
    }
  }
}
