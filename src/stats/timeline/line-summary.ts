// Puts the packets of a session's streams and the times of its line into one summary.
import { Accumulator } from '../aggregate/accumulator.js';
import { PacketCounts } from '../aggregate/counters.js';
import type { StreamTotals } from '../aggregate/stream-totals.js';
import { type PacketSummary, summarize, type Summary } from '../aggregate/summary.js';
import { sourcesWorstFirst } from '../common/sample.js';
import type { Nanoseconds } from '../common/stream-profile.js';
import { graverFault } from '../common/timestamp-faults.js';
import type { TimeState } from './path-line.js';

type TimeCounts = Pick<PacketCounts, 'availableTime' | 'unavailableTime' | 'unmeasuredTime'>;

export function addTime(counts: TimeCounts, state: TimeState, durationNs: number): void {
  if (state === 'available') counts.availableTime += durationNs;
  else if (state === 'unavailable') counts.unavailableTime += durationNs;
  else counts.unmeasuredTime += durationNs;
}

export class Times implements TimeCounts {
  availableTime: Nanoseconds = 0;
  unavailableTime: Nanoseconds = 0;
  unmeasuredTime: Nanoseconds = 0;

  add(state: TimeState, durationNs: number): void {
    addTime(this, state, durationNs);
  }
}

interface Period extends Pick<Summary, 'startMs' | 'endMs' | 'spans'> {
  readonly times: TimeCounts;
}

const noPackets = new Accumulator({});

/** `accumulators` has an entry for each stream that counted anything in the period. */
export function summarizeStreams(
  streams: readonly StreamTotals[],
  accumulators: readonly (Accumulator | undefined)[],
  { times, startMs, endMs, spans }: Period,
): Summary {
  const [first = summarize(noPackets, {}, []), second] = streams.map((totals, index) =>
    totals.summarize(accumulators[index] ?? noPackets),
  );
  const packets = second ? joinDirections(first, second) : first;
  const { availableTime, unavailableTime, unmeasuredTime } = times;
  const counts = { ...packets.counts, availableTime, unavailableTime, unmeasuredTime };
  return { ...packets, startMs, endMs, counts, spans };
}

/**
 * Merges the summaries of two one-way streams. Counts are summed, and the clock and timestamp
 * quality is the worse of the two.
 */
function joinDirections(forward: PacketSummary, reverse: PacketSummary): PacketSummary {
  const both = [forward, reverse];
  const counts = new PacketCounts();
  for (const what of Object.keys(counts) as (keyof PacketCounts)[]) {
    counts[what] = (forward.counts[what] ?? 0) + (reverse.counts[what] ?? 0);
  }
  const errors = both.flatMap(({ clockError }) => clockError ?? []);
  return {
    ...forward,
    timestampSource: sourcesWorstFirst.find((source) =>
      both.some((summary) => summary.timestampSource === source),
    ),
    synchronized:
      forward.synchronized === false ? false : (reverse.synchronized ?? forward.synchronized),
    clockError: errors.length > 0 ? Math.max(...errors) : undefined,
    timestampFault: graverFault(forward.timestampFault, reverse.timestampFault),
    counts,
    reverse: reverse.reverse,
  };
}
