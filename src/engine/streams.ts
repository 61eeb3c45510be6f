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
  onSettled(): void;
}

interface Entry extends StreamListener {
  hasStarted: boolean;
  isExhausted: boolean;
  wasSettled: boolean;
}

const reply = blankReply();

/** Replays a packet thread's batches into the sinks of its streams. */
export class Streams {
  /** After the last batch, some stream had a probe in flight or was about to end. */
  awaitReplies = false;
  private readonly entries = new Map<number, Entry>();
  private watermark = 0;

  get size(): number {
    return this.entries.size;
  }

  add(id: number, listener: StreamListener): void {
    this.entries.set(id, { ...listener, hasStarted: false, isExhausted: false, wasSettled: false });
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

  replay(events: Float64Array, watermark: number): void {
    const reader = new EventReader(events);
    while (reader.at < events.length) {
      const start = reader.at;
      const kind = reader.next() as EventKind;
      const entry = this.entries.get(reader.next());
      if (entry) deliver(kind, reader, entry);
      else if (kind === event.clockStepped) this.announceStep(reader.next());
      reader.at = start + eventSize[kind];
    }
    this.advance(watermark);
  }

  private announceStep(at: number): void {
    for (const { hasStarted, sink } of this.entries.values()) if (hasStarted) sink.clockStepped(at);
  }

  private advance(watermark: number): void {
    this.watermark = watermark;
    this.awaitReplies = false;
    for (const entry of this.entries.values()) {
      if (entry.hasStarted) entry.sink.advance(watermark);
      // Waiting one batch more gives a duplicate of the last reply the time to be counted.
      if (entry.wasSettled) entry.onSettled();
      const isWaiting = entry.sink.inFlight > 0;
      entry.wasSettled = entry.isExhausted && !isWaiting;
      this.awaitReplies ||= isWaiting || entry.isExhausted;
    }
  }
}

function deliver(kind: EventKind, fields: EventReader, entry: Entry): void {
  const { sink, counters } = entry;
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
