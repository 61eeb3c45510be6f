import type { Reply, TimestampSource } from '../../stats/index.js';
import type { UnixTime } from '../../wire/timestamp.js';
import type { TlvFindings } from '../../wire/tlv-sender.js';
import {
  errorCodes,
  EventType,
  EventReader,
  eventSize,
  EventWriter,
  eventHead,
  type ReplyFault,
} from './probe-events.js';

const initialBytes = 32 * 1024;

/** Collects the probe events of a packet thread until they leave as a batch. */
export class EventLog {
  /** The main thread is so far behind that senders must not add to its work. */
  isBackedUp = false;
  /** When a stream that is not slow last sent. */
  fastSentAtNs = -Infinity;
  private words = new Int32Array(initialBytes >> 2);
  private readonly writer = new EventWriter(new DataView(this.words.buffer));
  /** Where this batch's `sent` events begin. */
  private readonly sentOffsets: number[] = [];
  private sentCount = 0;

  /** The size of the next batch, in octets. */
  get size(): number {
    return this.writer.offset;
  }

  /** Returns a copy of the events so far, and begins the next batch. */
  take(): Int32Array {
    const events = this.words.slice(0, this.writer.offset >> 2);
    this.writer.offset = this.sentCount = 0;
    return events;
  }

  started(streamId: number, atNs: number, time: UnixTime): void {
    this.add(EventType.started, streamId).double(atNs).word(time.seconds).word(time.nanoseconds);
  }

  sent(streamId: number, sequence: number, atNs: number, time: UnixTime): void {
    this.sentOffsets[this.sentCount++] = this.writer.offset;
    this.add(EventType.sent, streamId).double(atNs).word(sequence);
    this.writer.word(time.seconds).word(time.nanoseconds);
  }

  /** Turns a `sent` event into an `unsent` event. Returns false if its batch has left. */
  retract(streamId: number, sequence: number, code: string): boolean {
    const { view } = this.writer;
    const [reader, amender] = [new EventReader(view), new EventWriter(view)];
    for (let index = this.sentCount - 1; index >= 0; index--) {
      reader.offset = amender.offset = this.sentOffsets[index] ?? 0;
      const [head, atNs, number] = [reader.word(), reader.double(), reader.word()];
      if (head !== eventHead(EventType.sent, streamId) || number !== sequence) continue;
      amender
        .word(eventHead(EventType.unsent, streamId))
        .double(atNs)
        .word(errorCodes.indexOf(code));
      return true;
    }
    return false;
  }

  transmitted(streamId: number, sequence: number, time: UnixTime, source: TimestampSource): void {
    this.add(EventType.transmitted, streamId).word(sequence);
    this.writer.word(time.seconds).word(time.nanoseconds).source(source);
  }

  replied(streamId: number, reply: Readonly<Reply>): void {
    this.add(EventType.replied, streamId).reply(reply);
  }

  skipped(streamId: number, count: number, atNs: number): void {
    this.add(EventType.skipped, streamId).double(count).double(atNs);
  }

  hostDropped(streamId: number, count: number, atNs: number): void {
    this.add(EventType.hostDropped, streamId).double(count).double(atNs);
  }

  invalid(streamId: number, atNs: number, fault: ReplyFault): void {
    this.add(EventType.invalid, streamId).double(atNs).word(fault);
  }

  icmpError(streamId: number, atNs: number, code: string): void {
    this.add(EventType.icmpError, streamId).double(atNs).word(errorCodes.indexOf(code));
  }

  reflectorReport(streamId: number, found: TlvFindings): void {
    this.add(EventType.reflectorReport, streamId).double(found.receivedPackets);
    this.writer.double(found.sentPackets).double(found.timestampInformation);
  }

  exhausted(streamId: number): void {
    this.add(EventType.exhausted, streamId);
  }

  numberingInDoubt(streamId: number): void {
    this.add(EventType.numberingInDoubt, streamId);
  }

  numberingJudged(streamId: number, isOwn: boolean): void {
    this.add(EventType.numberingJudged, streamId).word(Number(isOwn));
  }

  clockStepped(atNs: number): void {
    this.add(EventType.clockStepped, 0).double(atNs);
  }

  private add(type: EventType, streamId: number): EventWriter {
    if (this.writer.offset + eventSize[EventType.replied] > this.words.byteLength) this.grow();
    return this.writer.word(eventHead(type, streamId));
  }

  private grow(): void {
    const larger = new Int32Array(2 * this.words.length);
    larger.set(this.words);
    this.words = larger;
    this.writer.view = new DataView(larger.buffer);
  }
}
