import { event, EventReader, eventSize, kindOf, streamOf } from './probe-events.js';
import type { StreamPlayer } from './stream-player.js';

/** The events of about sixteen probes, in words. */
const roomSize = 448;
const roomsPerBlock = 256;

interface Block {
  readonly words: Int32Array;
  readonly reader: EventReader;
}

/** Each stream's events that wait to be played, in rooms side by side in a few large blocks. */
export class HeldEvents {
  private readonly blocks: Block[] = [];
  /** In words, by stream. */
  private readonly lengths: number[] = [];

  /** For the event that begins with this word. */
  hasRoomFor(head: number): boolean {
    return (this.lengths[streamOf(head)] ?? 0) + wordsOf(head) <= roomSize;
  }

  /** Copies the event that begins at this word of a batch. */
  add(batch: Int32Array, start: number): void {
    const head = batch[start] ?? 0;
    const stream = streamOf(head);
    const { words } = this.blockOf(stream);
    const length = this.lengths[stream] ?? 0;
    const [to, count] = [roomOf(stream) + length, wordsOf(head)];
    for (let index = 0; index < count; index++) words[to + index] = batch[start + index] ?? 0;
    this.lengths[stream] = length + count;
  }

  /**
   * Plays a stream's events. Probes at their end that were sent after `watermark` stay, as they
   * take less room here than in flight; the result is when the first of those was sent, or Infinity.
   */
  release(stream: number, player: StreamPlayer | undefined, watermark = Infinity): number {
    const { words, reader } = this.blockOf(stream);
    const start = roomOf(stream);
    const end = start + (this.lengths[stream] ?? 0);
    let kept = start;
    for (let at = start; at < end; at += wordsOf(words[at] ?? 0)) {
      if (!(sendTimeAt(reader, at) > watermark)) kept = at + wordsOf(words[at] ?? 0);
    }
    for (let at = start; at < kept; at += wordsOf(words[at] ?? 0)) {
      reader.at = 4 * at;
      player?.play(kindOf(reader.word()), reader);
    }
    words.copyWithin(start, kept, end);
    this.lengths[stream] = end - kept;
    return kept < end ? sendTimeAt(reader, start) : Infinity;
  }

  private blockOf(stream: number): Block {
    const block = this.blocks[Math.floor(stream / roomsPerBlock)];
    if (block) return block;
    const words = new Int32Array(roomsPerBlock * roomSize);
    this.blocks.push({ words, reader: new EventReader(new DataView(words.buffer)) });
    for (let count = 0; count < roomsPerBlock; count++) this.lengths.push(0);
    return this.blockOf(stream);
  }
}

const wordsOf = (head: number): number => eventSize[kindOf(head)] >> 2;

/** The word of its block at which a stream's room begins. */
const roomOf = (stream: number): number => (stream % roomsPerBlock) * roomSize;

/** NaN unless a `sent` event begins at this word. */
function sendTimeAt(reader: EventReader, word: number): number {
  reader.at = 4 * word;
  return kindOf(reader.word()) === event.sent ? reader.double() : NaN;
}
