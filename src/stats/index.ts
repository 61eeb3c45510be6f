// Turns the events of a stream of probes into figures, without I/O or a clock. The events go to a
// `Recorder` (recording/), which adds to an `Accumulator` for each interval and one for the whole
// run (aggregate/). The session's `Timeline` (timeline/) gives each moment a state and closes the
// intervals. A `Summary` is a snapshot of an accumulator, with the times of its part of the line.
export { applyCorrection, correctSpans, type DirectionCorrection } from './aggregate/correction.js';
export { RoundTripHistogram, type PacketCounts, SessionCounters } from './aggregate/counters.js';
export {
  CompactSummary,
  type PackedSummary,
  packSummary,
  unpackSummary,
} from './aggregate/packed-summary.js';
export { type RegisteredValue, registeredValues } from './aggregate/registered-values.js';
export { StreamTotals } from './aggregate/stream-totals.js';
export type { DelaySummary, PathSummary, Summary } from './aggregate/summary.js';
export {
  blankReply,
  type ProbeSink,
  type Reply,
  type TimestampSource,
} from './common/probe-sink.js';
export { sourcesWorstFirst } from './common/sample.js';
export type { Span } from './common/span.js';
export {
  type AnalysisSettings,
  type Direction,
  type MeasuredPath,
  nsPerMs,
  nsPerSecond,
  type StreamProfile,
} from './common/stream-profile.js';
export {
  explainTimestampFault,
  graverFault,
  type TimestampFault,
} from './common/timestamp-faults.js';
export { Rack, type RackFeedback, type RackSegment } from './detection/rack.js';
export {
  PeakHopperTimer,
  type RetransmissionTimer,
  Rfc6298Timer,
  type TimerLimits,
} from './detection/retransmission-timers.js';
export type { ProbeListener, ProbeOutcome, ProbeRecord } from './recording/probe-record.js';
export { Recorder, type RecorderListener } from './recording/recorder.js';
export {
  applyRegistry,
  type ConfiguredStream,
  type EffectiveStream,
  type RegistryAnswer,
} from './registry/apply.js';
export { registry, registryEntriesOf } from './registry/entries.js';
export { type AttemptListener, type ProbeSinks, RunResults } from './run-results.js';
export { maxBridgeNs } from './timeline/path-line.js';
export { Timeline } from './timeline/timeline.js';
