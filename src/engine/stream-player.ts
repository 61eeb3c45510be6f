import { explainCode } from '../socket/index.js';
import { blankReply, type ProbeSink } from '../stats/index.js';
import { errorCodes, event, faults, type EventKind, type EventReader } from './probe-events.js';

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

/** What hears of a stream besides its sink. */
export interface StreamListener {
  readonly counters: SenderCounters;
  readonly report: ReflectorReport;
  /** Nothing more will be sent or is awaited. It may be called more than once. */
  onSettled(): void;
}

/** A run outlasts its last reply by so much, for a copy of that reply to be counted too. */
const duplicateWait = 20e6;

const reply = blankReply();

/** Tells one stream's listener of its events, and of the passing of time. */
export class StreamPlayer {
  isExhausted = false;
  private readonly counters: SenderCounters;
  private hasStarted = false;
  private endsAt = Infinity;

  constructor(
    readonly listener: StreamListener,
    readonly sink: ProbeSink,
  ) {
    this.counters = listener.counters;
  }

  /** Takes the fields of one event. */
  play(kind: EventKind, fields: EventReader): void {
    const { sink, counters } = this;
    switch (kind) {
      case event.sent: {
        const at = fields.double();
        counters.sentPackets++;
        counters.lastSentSequence = fields.word();
        return sink.sent(counters.lastSentSequence, at, fields.word(), fields.word());
      }
      case event.transmitted:
        return sink.transmitted(fields.word(), fields.word(), fields.word(), fields.source());
      case event.replied:
        counters.receivedPackets++;
        counters.lastReceivedSequence = fields.reply(reply).sequence;
        return sink.replied(reply);
      case event.started:
        this.hasStarted = true;
        return sink.started(fields.double(), fields.word(), fields.word());
      case event.unsent:
        return sink.unsent(fields.double(), explain(fields.word()));
      case event.skipped:
        return sink.skipped(fields.double(), fields.double());
      case event.hostDropped:
        return sink.hostDropped(fields.double(), fields.double());
      case event.invalid:
        return sink.invalid(fields.double(), faults[fields.word()] ?? '');
      case event.bounced:
        return sink.bounced(fields.double(), explain(fields.word()));
      case event.reflectorReport:
        return readReport(fields, this.listener.report);
      case event.exhausted:
        this.isExhausted = true;
        return;
      case event.clockStepped:
        if (this.hasStarted) sink.clockStepped(fields.double());
    }
  }

  /** Returns the watermark that it waits for next. */
  advance(watermark: number): number {
    const wanted = this.hasStarted ? this.sink.advance(watermark) : Infinity;
    if (!this.isExhausted || this.sink.inFlight > 0) return wanted;
    this.endsAt = Math.min(this.endsAt, watermark + duplicateWait);
    if (watermark < this.endsAt) return Math.min(wanted, this.endsAt);
    this.listener.onSettled();
    return wanted;
  }

  end(watermark: number): void {
    if (this.hasStarted) this.sink.ended(watermark);
  }
}

const explain = (error: number): string => explainCode(errorCodes[error] ?? 'EIO');

function readReport(fields: EventReader, report: ReflectorReport): void {
  const [receivedPackets, sentPackets] = [fields.double(), fields.double()];
  const octets = fields.double();
  if (!Number.isNaN(sentPackets)) report.directMeasurement = { receivedPackets, sentPackets };
  if (Number.isNaN(octets)) return;
  report.timestampInformation = {
    syncSourceIn: octets >>> 24,
    methodIn: (octets >> 16) & 0xff,
    syncSourceOut: (octets >> 8) & 0xff,
    methodOut: octets & 0xff,
  };
}
