import type { ProbeSink } from '../../stats/index.js';
import { EventReader, eventSize, EventType, eventTypeOf, streamIdOf } from './probe-events.js';
import { StreamConsumer, type StreamListener } from './stream-consumer.js';

/** Hands the events in a packet thread's batches to the sinks of their streams. */
export class EventDispatcher {
  /** By stream ID. */
  protected readonly consumers: (StreamConsumer | undefined)[] = [];
  /** By stream ID: the watermark at which the stream's sink is next to be advanced. */
  protected readonly wantedNs: number[] = [];
  protected watermarkNs = 0;
  private readonly freeIds: number[] = [];

  /** Returns the ID that the stream's events are to have. */
  add(listener: StreamListener, sink: ProbeSink): number {
    const id = this.freeIds.pop() ?? this.consumers.length;
    this.consumers[id] = new StreamConsumer(listener, sink);
    this.wantedNs[id] = Infinity;
    return id;
  }

  /** The stream's last event has been dispatched, so its ID can serve another stream. */
  end(id: number): void {
    const consumer = this.consumers[id];
    if (!consumer) return;
    this.consumers[id] = undefined;
    this.wantedNs[id] = Infinity;
    this.finish(id, consumer);
    this.freeIds.push(id);
  }

  /** The thread is gone, so no stream has anything left to wait for. */
  abandon(): void {
    for (const consumer of this.consumers) consumer?.listener.onSettled();
  }

  /** Returns the next watermark that a sink waits for, or Infinity. */
  dispatch(events: Int32Array, watermarkNs: number): number {
    const fields = new EventReader(new DataView(events.buffer));
    for (let start = 0; start < events.byteLength;) {
      fields.offset = start;
      const head = fields.word();
      const [type, id] = [eventTypeOf(head), streamIdOf(head)];
      if (type === EventType.clockStepped) {
        this.deliverClockStep(fields);
      } else {
        this.deliver(id, type, fields);
        this.wantedNs[id] = Math.min(this.wantedNs[id] ?? 0, watermarkNs);
      }
      start += eventSize[type];
    }
    this.watermarkNs = watermarkNs;
    return this.advanceAll();
  }

  protected get streamCount(): number {
    return this.consumers.length - this.freeIds.length;
  }

  protected deliver(id: number, type: EventType, fields: EventReader): void {
    this.consumers[id]?.consume(type, fields);
  }

  protected deliverClockStep(fields: EventReader): void {
    const { offset } = fields;
    for (const consumer of this.consumers) {
      fields.offset = offset;
      consumer?.consume(EventType.clockStepped, fields);
    }
  }

  protected dueAtNs(id: number): number {
    return this.wantedNs[id] ?? Infinity;
  }

  /** Tells one stream of the watermark. */
  protected advance(id: number): void {
    const consumer = this.consumers[id];
    this.wantedNs[id] = Infinity;
    const wantedNs = consumer?.advance(this.watermarkNs) ?? Infinity;
    // The stream's listener may have ended it meanwhile.
    if (this.consumers[id] === consumer) this.wantedNs[id] = wantedNs;
  }

  protected finish(_id: number, consumer: StreamConsumer): void {
    consumer.end(this.watermarkNs);
  }

  private advanceAll(): number {
    let earliestNs = Infinity;
    for (let id = 0; id < this.wantedNs.length; id++) {
      if (this.dueAtNs(id) <= this.watermarkNs) this.advance(id);
      earliestNs = Math.min(earliestNs, this.dueAtNs(id));
    }
    return earliestNs;
  }
}
