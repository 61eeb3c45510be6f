import { EventReader, eventSize, kindOf, streamOf } from './probe-events.js';
import type { StreamPlayer } from './stream-player.js';

/** The events of about sixteen probes. */
const roomWords = 512;
const streamsPerBlock = 256;

interface Block {
  readonly words: Int32Array;
  readonly view: DataView;
}

/** Each stream's events that wait to be played, side by side in a few large blocks. */
export class HeldEvents {
  private readonly blocks: Block[] = [];
  /** In words, by stream. */
  private readonly lengths: number[] = [];

  /** How much of its stream's room would be taken with the event that begins with this word. */
  shareUsedWith(head: number): number {
    return ((this.lengths[streamOf(head)] ?? 0) + wordsOf(head)) / roomWords;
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

  /** Plays a stream's events, and forgets them. */
  release(stream: number, player: StreamPlayer | undefined): void {
    const reader = new EventReader(this.blockOf(stream).view);
    const end = 4 * (roomOf(stream) + (this.lengths[stream] ?? 0));
    this.lengths[stream] = 0;
    for (let start = 4 * roomOf(stream); start < end;) {
      reader.at = start;
      const kind = kindOf(reader.word());
      player?.play(kind, reader);
      start += eventSize[kind];
    }
  }

  private blockOf(stream: number): Block {
    const block = this.blocks[Math.floor(stream / streamsPerBlock)];
    if (block) return block;
    const words = new Int32Array(streamsPerBlock * roomWords);
    this.blocks.push({ words, view: new DataView(words.buffer) });
    for (let count = 0; count < streamsPerBlock; count++) this.lengths.push(0);
    return this.blockOf(stream);
  }
}

const wordsOf = (head: number): number => eventSize[kindOf(head)] >> 2;

/** Where a stream's room begins in its block, in words. */
const roomOf = (stream: number): number => (stream % streamsPerBlock) * roomWords;
