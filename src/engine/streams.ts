import type { ProbeSink } from '../stats/index.js';
import { HeldEvents } from './held-events.js';
import { event, EventReader, eventSize, kindOf, streamOf } from './probe-events.js';
import { Routines } from './routines.js';
import { StreamPlayer, type StreamListener } from './stream-player.js';

/**
 * The statistics of so many streams outgrow the processor's caches, and fetching a stream's costs
 * far more than booking a packet. So routine events then wait, to be booked together.
 */
const manyStreams = 2000;
const holdTime = 4e9;
const nearlyFull = 0.65;

/** Replays a packet thread's batches into the sinks of its streams. */
export class Streams {
  /** Both by id. The watermarks that they wait for lie apart, so that a scan is quick. */
  private readonly players: (StreamPlayer | undefined)[] = [];
  private readonly wanted: number[] = [];
  private readonly spareIds: number[] = [];
  private readonly routines = new Routines();
  private held: HeldEvents | undefined;
  private watermark = 0;

  /** Returns the id that the stream's events are to have. */
  add(listener: StreamListener, sink: ProbeSink): number {
    const id = this.spareIds.pop() ?? this.players.length;
    this.players[id] = new StreamPlayer(listener, sink);
    this.wanted[id] = Infinity;
    this.routines.judged(id, undefined);
    sink.catchUp = this.catchUp.bind(this, id);
    return id;
  }

  /** Its last event has been replayed, so its id can serve another. */
  end(id: number): void {
    const player = this.players[id];
    if (!player) return;
    player.sink.catchUp = this.players[id] = undefined;
    this.wanted[id] = Infinity;
    this.spareIds.push(id);
    this.held?.release(id, player);
    player.end(this.watermark);
  }

  /** The thread is gone, so nothing can be awaited. */
  abandon(): void {
    for (const player of this.players) player?.listener.onSettled();
  }

  /** Returns the next watermark that a sink waits for, or Infinity. */
  replay(events: Int32Array, watermark: number): number {
    this.considerHolding();
    const reader = new EventReader(new DataView(events.buffer));
    for (let start = 0; start < events.byteLength;) {
      reader.at = start;
      const head = reader.word();
      const kind = kindOf(head);
      const id = streamOf(head);
      if (kind === event.clockStepped) this.announceStep(reader);
      else if (id < this.players.length) {
        if (this.held) this.hold(this.held, events, start, reader);
        else this.players[id]?.play(kind, reader);
        this.wanted[id] = Math.min(this.wanted[id] ?? 0, watermark);
      }
      start += eventSize[kind];
    }
    this.watermark = watermark;
    return this.advance();
  }

  private hold(held: HeldEvents, words: Int32Array, start: number, fields: EventReader): void {
    const head = words[start >> 2] ?? 0;
    const id = streamOf(head);
    // Between two exchanges no probe is in flight, which would have to be kept until the next visit.
    const isGoodMoment = kindOf(head) === event.sent && this.routines.lapsesAt(id) === Infinity;
    if (held.shareUsedWith(head) > (isGoodMoment ? nearlyFull : 1)) this.visit(id);
    held.add(words, start >> 2);
    this.routines.note(id, kindOf(head), fields);
  }

  /** Between half of `manyStreams` and all, things stay as they are. */
  private considerHolding(): void {
    const count = this.players.length - this.spareIds.length;
    if (count >= manyStreams) this.held ??= new HeldEvents();
    if (count >= manyStreams / 2 || !this.held) return;
    this.players.forEach((_, id) => this.catchUp(id));
    this.held = undefined;
  }

  private announceStep(fields: EventReader): void {
    const { at } = fields;
    for (const [id, player] of this.players.entries()) {
      this.held?.release(id, player);
      fields.at = at;
      player?.play(event.clockStepped, fields);
    }
  }

  private advance(): number {
    let earliest = Infinity;
    for (let id = 0; id < this.wanted.length; id++) {
      if (this.dueAt(id) <= this.watermark) this.visit(id);
      earliest = Math.min(earliest, this.dueAt(id));
    }
    return earliest;
  }

  private dueAt(id: number): number {
    const wanted = this.wanted[id] ?? Infinity;
    if (!this.held) return wanted;
    return Math.min(Math.max(wanted, this.routines.lapsesAt(id)), wanted + holdTime);
  }

  private catchUp(id: number): void {
    if (this.held && (this.wanted[id] ?? Infinity) <= this.watermark) this.visit(id);
  }

  private visit(id: number): void {
    const player = this.players[id];
    this.wanted[id] = Infinity;
    this.held?.release(id, player);
    if (!player) return;
    const wanted = player.advance(this.watermark);
    if (this.players[id] !== player) return;
    this.wanted[id] = wanted;
    this.routines.judged(id, player.isExhausted ? undefined : player.sink.verdict);
  }
}
