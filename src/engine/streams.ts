import { explainCode } from '../socket/index.js';
import { blankReply, type ProbeSink } from '../stats/index.js';
import {
  errorCodes,
  event,
  EventReader,
  eventSize,
  faults,
  type EventKind,
} from './probe-events.js';

/** The counters that ietf-twamp shows for a Session-Sender. They count every copy of a reply. */
export interface SenderCounters {
  sentPackets: number;
  receivedPackets: number;
  lastSentSequence: number | undefined;
  lastReceivedSequence: number | undefined;
}

/** The last that a STAMP reflector said of itself in these TLVs (RFC 8972 sections 4.3 and 4.5). */
export interface ReflectorReport {
  directMeasurement?: { receivedPackets: number; sentPackets: number };
  /** Values of `syncSource` and `timestampMethod` in wire/tlv.ts. */
  timestampInformation?: {
    syncSourceIn: number;
    methodIn: number;
    syncSourceOut: number;
    methodOut: number;
  };
}

/** Where one stream's events go. */
export interface StreamListener {
  readonly sink: ProbeSink;
  readonly counters: SenderCounters;
  readonly report: ReflectorReport;
  /** Nothing more will be sent or is awaited. It may be called more than once. */
  readonly onSettled: () => void;
}

interface Entry extends StreamListener {
  hasStarted: boolean;
  isExhausted: boolean;
  wantedWatermark: number;
  endsAt: number;
}

/** A run outlasts its last reply by so much, for a copy of that reply to be counted too. */
const duplicateWait = 20e6;

const reply = blankReply();

/** Replays a packet thread's batches into the sinks of its streams. */
export class Streams {
  private readonly entries = new Map<number, Entry>();
  /** Those that have had an event in this batch. */
  private readonly touched: Entry[] = [];
  private watermark = 0;
  /** No other entry waits for an earlier watermark than this. */
  private wanted = Infinity;

  add(id: number, { sink, counters, report, onSettled }: StreamListener): void {
    this.entries.set(id, {
      sink,
      counters,
      report,
      onSettled,
      hasStarted: false,
      isExhausted: false,
      wantedWatermark: Infinity,
      endsAt: Infinity,
    });
  }

  end(id: number): void {
    const entry = this.entries.get(id);
    this.entries.delete(id);
    if (entry?.hasStarted) entry.sink.ended(this.watermark);
  }

  /** The thread is gone, so nothing can be awaited. */
  abandon(): void {
    for (const entry of this.entries.values()) entry.onSettled();
  }

  /** Returns the next watermark that a sink waits for, or Infinity. */
  replay(events: Float64Array, watermark: number): number {
    const reader = new EventReader(events);
    while (reader.at < events.length) {
      const start = reader.at;
      const kind = reader.next() as EventKind;
      const entry = this.entries.get(reader.next());
      if (entry && entry.wantedWatermark > 0) this.touched.push(entry);
      if (entry) deliver(kind, reader, entry);
      else if (kind === event.clockStepped) this.announceStep(reader.next());
      reader.at = start + eventSize[kind];
    }
    return this.advance(watermark);
  }

  private announceStep(at: number): void {
    for (const { hasStarted, sink } of this.entries.values()) if (hasStarted) sink.clockStepped(at);
  }

  private advance(watermark: number): number {
    this.watermark = watermark;
    const isAnyOtherDue = this.wanted <= watermark;
    let wanted = isAnyOtherDue ? Infinity : this.wanted;
    for (const entry of isAnyOtherDue ? this.entries.values() : this.touched) {
      if (entry.wantedWatermark <= watermark) advanceEntry(entry, watermark);
      wanted = Math.min(wanted, entry.wantedWatermark);
    }
    this.touched.length = 0;
    return (this.wanted = wanted);
  }
}

function advanceEntry(entry: Entry, watermark: number): void {
  entry.wantedWatermark = entry.hasStarted ? entry.sink.advance(watermark) : Infinity;
  if (!entry.isExhausted || entry.sink.inFlight > 0) return;
  entry.endsAt = Math.min(entry.endsAt, watermark + duplicateWait);
  entry.wantedWatermark = Math.min(entry.wantedWatermark, entry.endsAt);
  if (watermark >= entry.endsAt) entry.onSettled();
}

function deliver(kind: EventKind, fields: EventReader, entry: Entry): void {
  const { sink, counters } = entry;
  entry.wantedWatermark = 0;
  switch (kind) {
    case event.started:
      entry.hasStarted = true;
      return sink.started(fields.next(), fields.next(), fields.next());
    case event.sent:
      counters.sentPackets++;
      counters.lastSentSequence = fields.next();
      return sink.sent(counters.lastSentSequence, fields.next(), fields.next(), fields.next());
    case event.unsent: {
      const reason = explain(fields.next());
      return sink.unsent(fields.next(), reason);
    }
    case event.transmitted:
      return sink.transmitted(fields.next(), fields.next(), fields.next(), fields.source());
    case event.replied:
      counters.receivedPackets++;
      counters.lastReceivedSequence = fields.reply(reply).sequence;
      return sink.replied(reply);
    case event.skipped:
      return sink.skipped(fields.next(), fields.next());
    case event.hostDropped:
      return sink.hostDropped(fields.next(), fields.next());
    case event.invalid:
      return sink.invalid(fields.next(), faults[fields.next()] ?? '');
    case event.bounced:
      return sink.bounced(fields.next(), explain(fields.next()));
    case event.reflectorReport:
      return readReport(fields, entry.report);
    case event.exhausted:
      entry.isExhausted = true;
      return;
    case event.clockStepped:
      return;
  }
}

const explain = (error: number): string => explainCode(errorCodes[error] ?? 'EIO');

function readReport(fields: EventReader, report: ReflectorReport): void {
  const [receivedPackets, sentPackets, octets] = [fields.next(), fields.next(), fields.next()];
  if (!Number.isNaN(sentPackets)) report.directMeasurement = { receivedPackets, sentPackets };
  if (Number.isNaN(octets)) return;
  report.timestampInformation = {
    syncSourceIn: octets >>> 24,
    methodIn: (octets >> 16) & 0xff,
    syncSourceOut: (octets >> 8) & 0xff,
    methodOut: octets & 0xff,
  };
}
