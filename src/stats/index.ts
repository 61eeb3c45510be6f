export { Books, type BooksListener, type Sinks } from './books.js';
export { Counters, type Counts, Histogram } from './counters.js';
export { PeakHopperTimer } from './detection/peak-hopper.js';
export { Rack, type RackFeedback, type RackSegment } from './detection/rack.js';
export { Rfc6298Timer } from './detection/rfc6298.js';
export type { RetransmissionTimer, TimerLimits } from './detection/timer.js';
export { KeptSummary } from './kept-summary.js';
export { Ledger } from './ledger.js';
export { packSummary, unpackSummary, type PackedSummary } from './packed-summary.js';
export { blankReply, type ProbeSink, type Reply, type TimestampSource } from './probe-sink.js';
export { sourcesWorstFirst } from './sample.js';
export type { Outcome, PacketListener, PacketRecord } from './record.js';
export { Recorder, type RecorderListener } from './recorder.js';
export { entriesOf, registry } from './registry/entries.js';
export {
  applyRegistry,
  type ConfiguredStream,
  type EffectiveStream,
  type RegistryAnswer,
} from './registry/stream.js';
export { type RegisteredValue, registeredValues } from './registry/values.js';
export { millisecond, type Path, second, type Settings, type Stream } from './settings.js';
export type { DelaySummary, PathSummary, Summary } from './summary.js';
