import { event, eventSize } from './probe-events.js';

const probeSize = eventSize[event.sent] + eventSize[event.transmitted] + eventSize[event.replied];
const probesHeld = 4;

/** A few events of one stream, kept to be replayed together. */
export class HeldEvents {
  readonly events = new Float64Array(probesHeld * probeSize);
  length = 0;

  hasRoomFor(size: number): boolean {
    return this.length + size <= this.events.length;
  }

  add(batch: Float64Array, start: number, size: number): void {
    for (let at = start; at < start + size; at++) this.events[this.length++] = batch[at] ?? NaN;
  }
}
