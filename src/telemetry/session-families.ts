import type { Measurement } from '../session/results/index.js';
import {
  nsPerSecond,
  type PacketCounts,
  type RoundTripHistogram,
  type PathSummary,
} from '../stats/index.js';

/** Takes one sample of a family; a sample without a value was not measured, and is left out. */
export type Emit = (value: number | undefined, moreLabels?: string, suffix?: string) => void;

export interface SessionFamily {
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly help: string;
  samples(measurement: Measurement, emit: Emit): void;
}

const seconds = (nanoseconds: number | undefined): number | undefined =>
  nanoseconds === undefined ? undefined : Math.round(nanoseconds) / nsPerSecond;

const counter = (name: string, count: keyof PacketCounts, help: string): SessionFamily => ({
  name,
  type: 'counter',
  help,
  samples: ({ counters }, emit) => emit(counters[count]),
});

const timeCounter = (name: string, time: keyof PacketCounts, help: string): SessionFamily => ({
  name,
  type: 'counter',
  help,
  samples: ({ counters }, emit) => emit(seconds(counters[time])),
});

const gauge = (name: string, help: string, samples: SessionFamily['samples']): SessionFamily => ({
  name,
  type: 'gauge',
  help,
  samples,
});

/** The last closed interval, unless the session has ceased to measure. */
const currentInterval = (measurement: Measurement): Measurement['latest'] =>
  measurement.up === 1 ? measurement.latest : undefined;

let lastBounds = { seconds: [] as readonly number[], labels: [] as string[] };

/** The labels are kept between calls, as all sessions have the same bounds. */
function boundLabelsOf({ boundsSeconds: seconds }: RoundTripHistogram): string[] {
  if (seconds !== lastBounds.seconds) {
    lastBounds = { seconds, labels: seconds.map((bound) => `,le="${bound}"`) };
  }
  return lastBounds.labels;
}

function eachDirection(
  summary: Measurement['latest'],
  emit: Emit,
  figure: (path: PathSummary) => number | undefined,
): void {
  if (!summary) return;
  emit(figure(summary.forward), ',direction="forward"');
  emit(figure(summary.reverse), ',direction="reverse"');
}

/** Emits one of the two counts behind a loss ratio that also holds while nothing can be sent. */
function eachPath({ counters }: Measurement, emit: Emit, count: 'probes' | 'failed'): void {
  const { oneWay, lost, unsent, received } = counters;
  const unreached = Math.floor(counters.unreached);
  if (oneWay) {
    const { forward, reverse } = oneWay;
    emit(forward && forward[count] + unreached, ',direction="forward"');
    emit(reverse && reverse[count] + unreached, ',direction="reverse"');
    return;
  }
  const failed = lost.forward + lost.reverse + lost.unknown + unsent + unreached;
  emit(count === 'failed' ? failed : failed + received, ',direction="round-trip"');
}

/**
 * The count of sent packets is read after the counts of received and lost ones, so that a slow
 * scrape never shows more outcomes than packets.
 */
export const sessionFamilies: readonly SessionFamily[] = [
  gauge(
    'twamp_session_up',
    '1 while replies come, 0 while the session is down; absent when it is not meant to run.',
    ({ up }, emit) => emit(up),
  ),
  counter('twamp_packets_received_total', 'received', 'First replies that came in time.'),
  {
    name: 'twamp_packets_lost_total',
    type: 'counter',
    help: 'Packets that the network lost. The three directions sum to all loss.',
    samples({ counters: { lost } }, emit) {
      emit(lost.forward, ',direction="forward"');
      emit(lost.reverse, ',direction="reverse"');
      emit(lost.unknown, ',direction="unknown"');
    },
  },
  {
    name: 'twamp_probes_failed_total',
    type: 'counter',
    help: 'Probes that were lost, or not sent because there was no route or no control connection.',
    samples: (measurement, emit) => eachPath(measurement, emit, 'failed'),
  },
  {
    name: 'twamp_probes_total',
    type: 'counter',
    help: 'Probes that arrived or failed.',
    samples: (measurement, emit) => eachPath(measurement, emit, 'probes'),
  },
  {
    name: 'twamp_dns_error_responses_total',
    type: 'counter',
    help: 'DNS responses with an error code, such as SERVFAIL. They count as received.',
    samples({ traits, counters }, emit) {
      if (traits.hasErrorResponses) emit(counters.errorResponses);
    },
  },
  counter('twamp_packets_host_dropped_total', 'hostDropped', 'Replies that this host dropped.'),
  counter('twamp_packets_sent_total', 'sent', 'Test packets sent.'),
  counter('twamp_packets_skipped_total', 'skipped', 'Packets that this host was too busy to send.'),
  counter(
    'twamp_packets_unsent_total',
    'unsent',
    'Packets that the kernel refused, as for want of a route.',
  ),
  counter('twamp_packets_duplicate_total', 'duplicate', 'Copies of a reply after the first.'),
  counter('twamp_packets_reordered_total', 'reordered', 'Replies that came after a later one.'),
  counter('twamp_packets_late_total', 'late', 'Replies that came after the loss timeout.'),
  counter('twamp_packets_invalid_total', 'invalid', 'Malformed, forged or unasked packets.'),
  counter(
    'twamp_false_suspicions_total',
    'falseSuspicions',
    'Packets that were suspected lost and then came in time.',
  ),
  timeCounter(
    'twamp_available_seconds_total',
    'availableTime',
    'Time in which the path was probed and was in no outage.',
  ),
  timeCounter(
    'twamp_unavailable_seconds_total',
    'unavailableTime',
    'Time in which the peer could not be reached.',
  ),
  timeCounter(
    'twamp_unmeasured_seconds_total',
    'unmeasuredTime',
    'Time of rests, of set-up and of trouble on this host.',
  ),
  {
    name: 'twamp_round_trip_seconds',
    type: 'histogram',
    help: "Round-trip delay, without the reflector's dwell.",
    samples({ traits, counters: { roundTrip } }, emit) {
      if (traits.isOneWay) return;
      let below = 0;
      boundLabelsOf(roundTrip).forEach((label, index) =>
        emit((below += roundTrip.counts[index] ?? 0), label, '_bucket'),
      );
      emit(roundTrip.count, ',le="+Inf"', '_bucket');
      emit(roundTrip.sumSeconds, '', '_sum');
      emit(roundTrip.count, '', '_count');
    },
  },
  gauge(
    'twamp_round_trip_pdv_seconds',
    'The 99th percentile of delay above the least, in the last interval.',
    (measurement, emit) => emit(seconds(currentInterval(measurement)?.roundTrip.pdv?.p99)),
  ),
  gauge(
    'twamp_round_trip_ipdv_seconds',
    'The mean change in delay from one packet to the next, in the last interval.',
    (measurement, emit) => emit(seconds(currentInterval(measurement)?.roundTrip.ipdv?.mean)),
  ),
  gauge(
    'twamp_one_way_delay_seconds',
    'The median one-way delay in the last interval, if both clocks were synchronised.',
    (measurement, emit) => {
      const summary = currentInterval(measurement);
      if (summary?.synchronized) eachDirection(summary, emit, ({ delay }) => seconds(delay?.p50));
    },
  ),
  gauge(
    'twamp_one_way_pdv_seconds',
    "The 99th percentile of an OWAMP session's delay above the least, in the last interval.",
    (measurement, emit) => {
      if (measurement.traits.isOneWay) {
        eachDirection(currentInterval(measurement), emit, ({ pdv }) => seconds(pdv?.p99));
      }
    },
  ),
  gauge(
    'twamp_egress_queue_seconds',
    "The mean wait in the sending host's own queue, which no delay includes, in the last interval.",
    (measurement, emit) =>
      eachDirection(currentInterval(measurement), emit, (path) => seconds(path.egressQueue?.mean)),
  ),
  gauge('twamp_hops', 'Routers on the path, in the last interval.', (measurement, emit) =>
    eachDirection(currentInterval(measurement), emit, ({ hops }) => hops),
  ),
  gauge(
    'twamp_thresholds_exceeded',
    "How many of the session's thresholds are crossed.",
    ({ crossedThresholds }, emit) => emit(crossedThresholds.length),
  ),
];
