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
const longestHold = 4e9;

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
    this.held?.release(id, player);
    player.end(this.watermark);
    this.spareIds.push(id);
  }

  /** The thread is gone, so nothing can be awaited. */
  abandon(): void {
    for (const player of this.players) player?.listener.onSettled();
  }

  /** Returns the next watermark that a sink waits for, or Infinity. */
  replay(events: Int32Array, watermark: number): number {
    this.considerHolding();
    const fields = new EventReader(new DataView(events.buffer));
    for (let start = 0; start < events.byteLength;) {
      fields.at = start;
      const head = fields.word();
      const [kind, id] = [kindOf(head), streamOf(head)];
      if (kind === event.clockStepped) {
        this.announceStep(fields);
      } else if (this.held) {
        if (!this.held.hasRoomFor(head)) this.makeRoom(this.held, head);
        this.held.add(events, start >> 2);
        this.routines.note(id, kind, fields);
        this.want(id, watermark);
      } else {
        this.players[id]?.play(kind, fields);
        this.want(id, watermark);
      }
      start += eventSize[kind];
    }
    this.watermark = watermark;
    return this.advance();
  }

  /** Between half of `manyStreams` and all, things stay as they are. */
  private considerHolding(): void {
    const count = this.players.length - this.spareIds.length;
    if (count >= manyStreams) this.held ??= new HeldEvents();
    if (count >= manyStreams / 2 || !this.held) return;
    this.releaseAll();
    this.held = undefined;
  }

  private makeRoom(held: HeldEvents, head: number): void {
    const id = streamOf(head);
    this.visit(id);
    if (!held.hasRoomFor(head)) held.release(id, this.players[id]);
  }

  private releaseAll(): void {
    this.players.forEach((player, id) => this.held?.release(id, player));
  }

  private announceStep(fields: EventReader): void {
    const { at } = fields;
    this.releaseAll();
    for (const player of this.players) {
      fields.at = at;
      player?.play(event.clockStepped, fields);
    }
  }

  private want(id: number, watermark: number): void {
    this.wanted[id] = Math.min(this.wanted[id] ?? 0, watermark);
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
    return Math.min(Math.max(wanted, this.routines.lapsesAt(id)), wanted + longestHold);
  }

  private catchUp(id: number): void {
    if (this.held && (this.wanted[id] ?? Infinity) <= this.watermark) this.visit(id);
  }

  private visit(id: number): void {
    const player = this.players[id];
    // A sink's listener may ask for its figures meanwhile, which must not begin a second visit.
    this.wanted[id] = Infinity;
    const keptFrom = this.held?.release(id, player, this.watermark) ?? Infinity;
    const wanted = player?.advance(this.watermark) ?? Infinity;
    if (!player || this.players[id] !== player) return;
    this.wanted[id] = Math.min(wanted, keptFrom);
    this.routines.judged(id, player.isExhausted ? undefined : player.sink.verdict);
  }
}
