import {
  eventHead,
  EventReader,
  eventSize,
  EventType,
  eventTypeOf,
  EventWriter,
} from '../events/probe-events.js';
import type { StreamConsumer } from '../events/stream-consumer.js';

/** Room for the events of about sixteen probes. */
const slotBytes = 1792;
const slotsPerBlock = 256;

interface Block {
  readonly bytes: Uint8Array;
  readonly reader: EventReader;
  readonly writer: EventWriter;
}

/** The events that wait to be delivered: a slot for each stream, in a few large blocks. */
export class HeldEvents {
  private readonly blocks: Block[] = [];
  /** By stream ID. */
  private readonly usedBytes: number[] = [];

  hasRoomFor(id: number, type: EventType): boolean {
    return (this.usedBytes[id] ?? 0) + eventSize[type] <= slotBytes;
  }

  /** Copies an event, and leaves `fields` at the offset where it was. */
  add(id: number, type: EventType, fields: EventReader): void {
    const { writer } = this.blockOf(id);
    const { offset } = fields;
    const [used, size] = [this.usedBytes[id] ?? 0, eventSize[type]];
    writer.offset = slotOffset(id) + used;
    writer.word(eventHead(type, id));
    for (let copied = 4; copied < size; copied += 4) writer.word(fields.word());
    this.usedBytes[id] = used + size;
    fields.offset = offset;
  }

  /**
   * Delivers a stream's events. Trailing probes that were sent after the watermark stay, as they
   * take less memory here than in the sink. Returns when the first of them was sent, or Infinity.
   */
  release(id: number, consumer: StreamConsumer | undefined, watermarkNs = Infinity): number {
    const { bytes, reader } = this.blockOf(id);
    const start = slotOffset(id);
    const end = start + (this.usedBytes[id] ?? 0);
    let keptFrom = start;
    for (let offset = start; offset < end;) {
      const type = typeAt(reader, offset);
      offset += eventSize[type];
      if (type !== EventType.sent || reader.double() <= watermarkNs) keptFrom = offset;
    }
    for (let offset = start; offset < keptFrom;) {
      const type = typeAt(reader, offset);
      offset += eventSize[type];
      consumer?.consume(type, reader);
    }
    bytes.copyWithin(start, keptFrom, end);
    this.usedBytes[id] = end - keptFrom;
    if (keptFrom === end) return Infinity;
    typeAt(reader, start);
    return reader.double();
  }

  private blockOf(id: number): Block {
    const block = this.blocks[Math.floor(id / slotsPerBlock)];
    if (block) return block;
    const bytes = new Uint8Array(slotsPerBlock * slotBytes);
    const view = new DataView(bytes.buffer);
    this.blocks.push({ bytes, reader: new EventReader(view), writer: new EventWriter(view) });
    for (let count = 0; count < slotsPerBlock; count++) this.usedBytes.push(0);
    return this.blockOf(id);
  }
}

/** Where a stream's slot begins in its block. */
const slotOffset = (id: number): number => (id % slotsPerBlock) * slotBytes;

/** Reads the head of the event at `offset`, so that its fields come next. */
function typeAt(reader: EventReader, offset: number): EventType {
  reader.offset = offset;
  return eventTypeOf(reader.word());
}
