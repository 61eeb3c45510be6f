import { padded } from '../../wire/owamp/items.js';
import type { SequenceRange } from '../../wire/owamp/fetch-session.js';
import { isLost, packetRecord, type PacketRecord } from '../../wire/owamp/packet-record.js';
import type { Sending } from '../../wire/owamp/session-description.js';
import type { Request } from './messages.js';
import { recordsFor } from './reception.js';

const { size } = packetRecord;

/** A multiple of 16, so that each piece of a reply is whole blocks. */
const recordsAtOnce = 2048;

/** The packet records of one session that the server receives or has received. */
export class StoredSession {
  /** Set once the session has ended normally. */
  sending: Sending | undefined;
  /** While the session runs, this brings the records up to date. False if they cannot be trusted. */
  refresh: (() => Promise<boolean>) | undefined;
  /** Records are only added or moved to a new buffer, so a reply under way is not disturbed. */
  private bytes = Buffer.alloc(0);
  private length = 0;

  /** `request` has the SID and the ports that were used. */
  constructor(
    readonly request: Request,
    private readonly links = 1,
  ) {}

  /** False if there is no room. */
  add(record: PacketRecord): boolean {
    const most = recordsFor(this.request.packets * this.links) * size;
    if (this.length === most) return false;
    if (this.length === this.bytes.length) {
      this.bytes = Buffer.concat([this.bytes], Math.min(2 * this.length + size, most));
    }
    this.length += packetRecord.encode(record).copy(this.bytes, this.length);
    return true;
  }

  /** Keeps the records of the first `settled` packets, and no loss for any that was not sent. */
  finish(sending: Sending, settled: number): void {
    const skipped = new Uint8Array(this.request.packets);
    for (const { first, last } of sending.skipRanges) skipped.fill(1, first, last + 1);
    const end = Math.min(settled, sending.nextSequence) - 1;
    const kept = Buffer.alloc(this.length);
    let length = 0;
    for (const at of offsetsIn(this.records, { begin: 0, end })) {
      const isExcused =
        skipped[this.bytes.readUInt32BE(at)] &&
        isLost(packetRecord.decode(this.bytes.subarray(at)));
      if (!isExcused) length += this.bytes.copy(kept, length, at, at + size);
    }
    [this.bytes, this.length, this.sending, this.refresh] = [kept, length, sending, undefined];
  }

  /** The records in a range as they are now, padded, in pieces that are made as they are sent. */
  select(range: SequenceRange): { count: number; pieces: Iterable<Buffer> } {
    const { records } = this;
    let count = 0;
    for (const offsets = offsetsIn(records, range); !offsets.next().done;) count++;
    return { count, pieces: piecesOf(records, range) };
  }

  private get records(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

function* offsetsIn(records: Buffer, { begin, end }: SequenceRange): Generator<number> {
  for (let at = 0; at < records.length; at += size) {
    const sequence = records.readUInt32BE(at);
    if (sequence >= begin && sequence <= end) yield at;
  }
}

function* piecesOf(records: Buffer, range: SequenceRange): Generator<Buffer> {
  const piece: Buffer[] = [];
  for (const at of offsetsIn(records, range)) {
    if (piece.push(records.subarray(at, at + size)) === recordsAtOnce) {
      yield padded(...piece.splice(0));
    }
  }
  yield padded(...piece);
}
