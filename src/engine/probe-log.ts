import type { Reply, TimestampSource } from '../stats/index.js';
import type { WallTime } from '../wire/timestamp.js';
import type { TlvFindings } from '../wire/tlv-sender.js';
import {
  errorCodes,
  event,
  EventReader,
  eventSize,
  EventWriter,
  headOf,
  type EventKind,
  type Fault,
} from './probe-events.js';

const leastSize = 32 * 1024;

/** Collects the probe events of a packet thread until they leave as a batch. */
export class ProbeLog {
  /** The main thread is so far behind that senders must not add to its work. */
  isBackedUp = false;
  /** When a stream that is not slow last sent. */
  fastSentAt = -Infinity;
  private buffer = new SharedArrayBuffer(leastSize);
  private room = leastSize;
  private readonly writer = new EventWriter(new DataView(this.buffer));
  private readonly spares: SharedArrayBuffer[] = [];
  /** Where this batch's `sent` events begin. */
  private readonly sentStarts: number[] = [];
  private sentCount = 0;

  /** Of the next batch, in octets. */
  get size(): number {
    return this.writer.at;
  }

  /** A small batch is a copy. A large one is lent, as memory that comes and goes is dear. */
  take(): Int32Array {
    const events = new Int32Array(this.buffer, 0, this.writer.at >> 2);
    this.writer.at = this.sentCount = 0;
    if (events.byteLength < leastSize) return events.slice();
    this.use(this.spares.pop() ?? new SharedArrayBuffer(2 * events.byteLength));
    return events;
  }

  /** The main thread has replayed this batch. */
  takeBack({ buffer }: Int32Array): void {
    if (buffer instanceof SharedArrayBuffer) this.spares.push(buffer);
  }

  started(stream: number, at: number, time: WallTime): void {
    this.add(event.started, stream).double(at).word(time.seconds).word(time.nanoseconds);
  }

  sent(stream: number, sequence: number, at: number, time: WallTime): void {
    this.sentStarts[this.sentCount++] = this.writer.at;
    this.add(event.sent, stream).double(at).word(sequence);
    this.writer.word(time.seconds).word(time.nanoseconds);
  }

  /** Turns a `sent` event into an `unsent` one; false if its batch has left. */
  retract(stream: number, sequence: number, code: string): boolean {
    const { view } = this.writer;
    const [reader, amender] = [new EventReader(view), new EventWriter(view)];
    for (let index = this.sentCount - 1; index >= 0; index--) {
      reader.at = amender.at = this.sentStarts[index] ?? 0;
      const [head, at, number] = [reader.word(), reader.double(), reader.word()];
      if (head !== headOf(event.sent, stream) || number !== sequence) continue;
      amender.word(headOf(event.unsent, stream)).double(at).word(errorCodes.indexOf(code));
      return true;
    }
    return false;
  }

  transmitted(stream: number, sequence: number, time: WallTime, source: TimestampSource): void {
    this.add(event.transmitted, stream).word(sequence);
    this.writer.word(time.seconds).word(time.nanoseconds).source(source);
  }

  replied(stream: number, reply: Readonly<Reply>): void {
    this.add(event.replied, stream).reply(reply);
  }

  skipped(stream: number, count: number, at: number): void {
    this.add(event.skipped, stream).double(count).double(at);
  }

  hostDropped(stream: number, count: number, at: number): void {
    this.add(event.hostDropped, stream).double(count).double(at);
  }

  invalid(stream: number, at: number, fault: Fault): void {
    this.add(event.invalid, stream).double(at).word(fault);
  }

  bounced(stream: number, at: number, code: string): void {
    this.add(event.bounced, stream).double(at).word(errorCodes.indexOf(code));
  }

  reflectorReport(stream: number, found: TlvFindings): void {
    this.add(event.reflectorReport, stream).double(found.receivedPackets);
    this.writer.double(found.sentPackets).double(found.timestampInformation);
  }

  exhausted(stream: number): void {
    this.add(event.exhausted, stream);
  }

  clockStepped(at: number): void {
    this.add(event.clockStepped, 0).double(at);
  }

  private add(kind: EventKind, stream: number): EventWriter {
    if (this.writer.at + eventSize[event.replied] > this.room) this.grow();
    return this.writer.word(headOf(kind, stream));
  }

  private grow(): void {
    const larger = new SharedArrayBuffer(2 * this.room);
    new Uint8Array(larger).set(new Uint8Array(this.buffer));
    this.use(larger);
  }

  private use(buffer: SharedArrayBuffer): void {
    this.buffer = buffer;
    this.room = buffer.byteLength;
    this.writer.view = new DataView(buffer);
  }
}
