import type { Reply, TimestampSource } from '../stats/index.js';
import type { WallTime } from '../wire/timestamp.js';
import type { TlvFindings } from '../wire/tlv-sender.js';
import {
  errorCodes,
  event,
  eventSize,
  packReply,
  timestampSources,
  type EventKind,
  type Fault,
} from './probe-events.js';

const none = -1;

/** Collects the probe events of a packet thread until they leave as a batch. */
export class ProbeLog {
  /** The main thread is so far behind that senders must not add to its work. */
  isBackedUp = false;
  private events = new Float64Array(1024);
  private length = 0;
  private lastSent = none;

  get isEmpty(): boolean {
    return this.length === 0;
  }

  take(): Float64Array<ArrayBuffer> {
    const batch = this.events.slice(0, this.length);
    this.length = 0;
    this.lastSent = none;
    return batch;
  }

  started(stream: number, at: number, time: WallTime): void {
    this.add(event.started, stream, at, time.seconds, time.nanoseconds);
  }

  sent(stream: number, sequence: number, at: number, time: WallTime): void {
    const start = this.add(event.sent, stream, sequence, at, time.seconds, time.nanoseconds);
    this.events[start + 6] = this.lastSent;
    this.lastSent = start;
  }

  /** Turns a `sent` event into an `unsent` one; false if its batch has left. */
  retract(stream: number, sequence: number, code: string): boolean {
    const { events } = this;
    for (let start = this.lastSent; start !== none; start = events[start + 6] ?? none) {
      const isOfStream = events[start] === event.sent && events[start + 1] === stream;
      if (!isOfStream || events[start + 2] !== sequence) continue;
      events[start] = event.unsent;
      events[start + 2] = errorCodes.indexOf(code);
      return true;
    }
    return false;
  }

  transmitted(stream: number, sequence: number, time: WallTime, source: TimestampSource): void {
    const rank = timestampSources.indexOf(source);
    this.add(event.transmitted, stream, sequence, time.seconds, time.nanoseconds, rank);
  }

  replied(stream: number, reply: Readonly<Reply>): void {
    const start = this.add(event.replied, stream);
    packReply(reply, this.events, start + 2);
  }

  skipped(stream: number, count: number, at: number): void {
    this.add(event.skipped, stream, count, at);
  }

  hostDropped(stream: number, count: number, at: number): void {
    this.add(event.hostDropped, stream, count, at);
  }

  invalid(stream: number, at: number, fault: Fault): void {
    this.add(event.invalid, stream, at, fault);
  }

  bounced(stream: number, at: number, code: string): void {
    this.add(event.bounced, stream, at, errorCodes.indexOf(code));
  }

  reflectorReport(stream: number, found: TlvFindings): void {
    const { receivedPackets, sentPackets, timestampInformation } = found;
    this.add(event.reflectorReport, stream, receivedPackets, sentPackets, timestampInformation);
  }

  exhausted(stream: number): void {
    this.add(event.exhausted, stream);
  }

  clockStepped(at: number): void {
    this.add(event.clockStepped, none, at);
  }

  /** Returns where the event begins. Fields that it lacks are overwritten by the next one. */
  private add(kind: EventKind, stream: number, a = 0, b = 0, c = 0, d = 0): number {
    const start = this.length;
    if (start + eventSize[event.replied] > this.events.length) this.grow();
    const { events } = this;
    events[start] = kind;
    events[start + 1] = stream;
    events[start + 2] = a;
    events[start + 3] = b;
    events[start + 4] = c;
    events[start + 5] = d;
    this.length += eventSize[kind];
    return start;
  }

  private grow(): void {
    const larger = new Float64Array(this.events.length * 2);
    larger.set(this.events);
    this.events = larger;
  }
}
