import { explainCode } from '../../socket/index.js';
import { blankReply, type ProbeSink } from '../../stats/index.js';
import { errorCodes, EventReader, eventSize, EventType, faultReasons } from './probe-events.js';

/** The counters that ietf-twamp shows for a Session-Sender. They count every copy of a reply. */
export interface SenderCounters {
  sentPackets: number;
  receivedPackets: number;
  lastSentSequence: number | undefined;
  lastReceivedSequence: number | undefined;
}

/** What a STAMP reflector last said of itself in these TLVs (RFC 8972 sections 4.3 and 4.5). */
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

/** The owner of a stream, which learns what the stream's sink does not keep. */
export interface StreamListener {
  readonly counters: SenderCounters;
  readonly report: ReflectorReport;
  /** Nothing more will be sent or is awaited. This may be called more than once. */
  onSettled(): void;
}

/** A stream outlasts its last reply by this long, so that a duplicate of that reply is counted. */
const duplicateWaitNs = 20e6;

const reply = blankReply();

/** Decodes one stream's events for its sink and its listener, and tells when the stream is over. */
export class StreamConsumer {
  isExhausted = false;
  private readonly counters: SenderCounters;
  private hasStarted = false;
  private endsAtNs = Infinity;
  /**
   * The words of the events that came while the reflector's numbering is in doubt. The sink's time
   * stands still meanwhile, so that it never gives a direction that would have to be taken back.
   */
  private doubted: number[] | undefined;

  constructor(
    readonly listener: StreamListener,
    readonly sink: ProbeSink,
  ) {
    this.counters = listener.counters;
  }

  /** Takes the fields of one event. */
  consume(type: EventType, fields: EventReader): void {
    const { doubted } = this;
    if (!doubted) return this.deliver(type, fields, true);
    if (type === EventType.numberingJudged) return this.endDoubt(fields.word() === 1);
    doubted.push(type);
    for (let copied = 4; copied < eventSize[type]; copied += 4) doubted.push(fields.word());
  }

  /** Returns the watermark at which to call this next. */
  advance(watermarkNs: number): number {
    if (this.doubted) return Infinity;
    const wantedNs = this.hasStarted ? this.sink.advance(watermarkNs) : Infinity;
    if (!this.isExhausted || this.sink.inFlight > 0) return wantedNs;
    this.endsAtNs = Math.min(this.endsAtNs, watermarkNs + duplicateWaitNs);
    if (watermarkNs < this.endsAtNs) return Math.min(wantedNs, this.endsAtNs);
    this.listener.onSettled();
    return wantedNs;
  }

  end(watermarkNs: number): void {
    if (this.doubted) this.endDoubt(false);
    if (this.hasStarted) this.sink.ended(watermarkNs);
  }

  private endDoubt(keepsNumbers: boolean): void {
    const words = this.doubted ?? [];
    const view = new DataView(new ArrayBuffer(4 * words.length));
    words.forEach((word, index) => view.setUint32(4 * index, word, true));
    this.doubted = undefined;
    const fields = new EventReader(view);
    for (let start = 0; start < view.byteLength;) {
      fields.offset = start;
      const type = fields.word() as EventType;
      this.deliver(type, fields, keepsNumbers);
      start += eventSize[type];
    }
  }

  private deliver(type: EventType, fields: EventReader, keepsNumbers: boolean): void {
    const { sink, counters } = this;
    switch (type) {
      case EventType.sent: {
        const atNs = fields.double();
        counters.sentPackets++;
        counters.lastSentSequence = fields.word();
        return sink.sent(counters.lastSentSequence, atNs, fields.word(), fields.word());
      }
      case EventType.transmitted:
        return sink.transmitted(fields.word(), fields.word(), fields.word(), fields.source());
      case EventType.replied:
        counters.receivedPackets++;
        counters.lastReceivedSequence = fields.reply(reply).sequence;
        if (!keepsNumbers) reply.reflectorSequence = NaN;
        return sink.replied(reply);
      case EventType.started:
        this.hasStarted = true;
        return sink.started(fields.double(), fields.word(), fields.word());
      case EventType.unsent:
        return sink.unsent(fields.double(), explain(fields.word()));
      case EventType.skipped:
        return sink.skipped(fields.double(), fields.double());
      case EventType.hostDropped:
        return sink.hostDropped(fields.double(), fields.double());
      case EventType.invalid:
        return sink.invalid(fields.double(), faultReasons[fields.word()] ?? '');
      case EventType.icmpError:
        return sink.icmpError(fields.double(), explain(fields.word()));
      case EventType.reflectorReport:
        return readReport(fields, this.listener.report);
      case EventType.exhausted:
        this.isExhausted = true;
        return;
      case EventType.numberingInDoubt:
        this.doubted = [];
        return;
      case EventType.numberingJudged:
        return;
      case EventType.clockStepped:
        if (this.hasStarted) sink.clockStepped(fields.double());
    }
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
