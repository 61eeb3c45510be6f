import { explainCode } from '../socket/index.js';
import { blankReply, type ProbeSink } from '../stats/index.js';
import { HeldEvents } from './held-events.js';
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
  place: number;
  readonly mayWait: boolean;
  held: HeldEvents | undefined;
  hasStarted: boolean;
  isExhausted: boolean;
  endsAt: number;
}

/** A run outlasts its last reply by so much, for a copy of that reply to be counted too. */
const duplicateWait = 20e6;

const reply = blankReply();

/**
 * The statistics of so many streams outgrow the processor's caches, and fetching a stream's costs
 * far more than booking a packet. So each stream's events then wait, to be booked together.
 */
const manyStreams = 2000;
const holdTime = 700e6;

/** Replays a packet thread's batches into the sinks of its streams. */
export class Streams {
  private readonly byId = new Map<number, Entry>();
  private readonly entries: Entry[] = [];
  /** The watermark that each entry waits for, apart from it so that a scan is quick. */
  private readonly wanted: number[] = [];
  private watermark = 0;

  add(id: number, { sink, counters, report, onSettled }: StreamListener): void {
    const entry: Entry = {
      sink,
      counters,
      report,
      onSettled,
      place: this.entries.length,
      mayWait: sink.mayWait ?? false,
      held: undefined,
      hasStarted: false,
      isExhausted: false,
      endsAt: Infinity,
    };
    this.byId.set(id, entry);
    this.entries.push(entry);
    this.wanted.push(Infinity);
  }

  end(id: number): void {
    const entry = this.byId.get(id);
    if (!entry) return;
    this.byId.delete(id);
    const [last = entry, lastWanted = Infinity] = [this.entries.pop(), this.wanted.pop()];
    if (last !== entry) {
      this.entries[(last.place = entry.place)] = last;
      this.wanted[last.place] = lastWanted;
    }
    release(entry);
    if (entry.hasStarted) entry.sink.ended(this.watermark);
  }

  /** The thread is gone, so nothing can be awaited. */
  abandon(): void {
    for (const entry of this.byId.values()) entry.onSettled();
  }

  /** Returns the next watermark that a sink waits for, or Infinity. */
  replay(events: Float64Array, watermark: number): number {
    const reader = new EventReader(events);
    const areMany = this.entries.length >= manyStreams;
    while (reader.at < events.length) {
      const start = reader.at;
      const kind = reader.next() as EventKind;
      const entry = this.byId.get(reader.next());
      if (entry?.held || (areMany && entry?.mayWait)) {
        hold(entry, events, start, eventSize[kind]);
        this.want(entry, areMany ? watermark + holdTime : 0);
      } else if (entry) {
        deliver(kind, reader, entry);
        this.want(entry, 0);
      } else if (kind === event.clockStepped) {
        this.announceStep(reader.next());
      }
      reader.at = start + eventSize[kind];
    }
    return this.advance(watermark);
  }

  private want({ place }: Entry, watermark: number): void {
    this.wanted[place] = Math.min(this.wanted[place] ?? 0, watermark);
  }

  private announceStep(at: number): void {
    for (const entry of this.entries) {
      release(entry);
      if (entry.hasStarted) entry.sink.clockStepped(at);
    }
  }

  private advance(watermark: number): number {
    const { entries, wanted } = this;
    this.watermark = watermark;
    let earliest = Infinity;
    // Backwards, because an entry that settles may end at once, and the last then takes its place.
    for (let place = wanted.length - 1; place >= 0; place--) {
      const entry = (wanted[place] ?? Infinity) <= watermark && entries[place];
      if (entry) {
        const next = advanceEntry(entry, watermark);
        if (entries[place] === entry) wanted[place] = next;
      }
      earliest = Math.min(earliest, wanted[place] ?? Infinity);
    }
    return earliest;
  }
}

function hold(entry: Entry, events: Float64Array, start: number, size: number): void {
  const held = (entry.held ??= new HeldEvents());
  if (!held.hasRoomFor(size)) release(entry);
  held.add(events, start, size);
}

function release(entry: Entry): void {
  const { held } = entry;
  if (!held) return;
  const reader = new EventReader(held.events);
  while (reader.at < held.length) {
    const start = reader.at;
    const kind = reader.next() as EventKind;
    // The stream's id.
    reader.next();
    deliver(kind, reader, entry);
    reader.at = start + eventSize[kind];
  }
  held.length = 0;
}

/** Returns the watermark that it waits for next. */
function advanceEntry(entry: Entry, watermark: number): number {
  release(entry);
  const wanted = entry.hasStarted ? entry.sink.advance(watermark) : Infinity;
  if (!entry.isExhausted || entry.sink.inFlight > 0) return wanted;
  entry.endsAt = Math.min(entry.endsAt, watermark + duplicateWait);
  if (watermark < entry.endsAt) return Math.min(wanted, entry.endsAt);
  entry.onSettled();
  return wanted;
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
