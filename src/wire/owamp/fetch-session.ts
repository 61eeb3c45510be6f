// Fetch-Session and Fetch-Ack (RFC 4656 section 3.9).
import { type Accept, acceptAt } from '../control/accept.js';
import { defineMessage, octetsAt } from '../control/message.js';
import { sidSize } from '../control/sid.js';
import { OwampCommand } from '../control/commands.js';

/** A range of sequence numbers, `begin` and `end` included. */
export interface SequenceRange {
  begin: number;
  end: number;
}

export const wholeSession: SequenceRange = { begin: 0, end: 0xffffffff };

export const isWhole = ({ begin, end }: SequenceRange): boolean =>
  begin === wholeSession.begin && end === wholeSession.end;

export interface FetchSession extends SequenceRange {
  sid: Buffer;
}

/** Begin Seq at 8, End Seq at 12, SID at 16. */
export const fetchSession = defineMessage<FetchSession>({
  size: 32,
  write(bytes, { begin, end, sid }) {
    bytes.writeUInt8(OwampCommand.fetchSession, 0);
    bytes.writeUInt32BE(begin, 8);
    bytes.writeUInt32BE(end, 12);
    bytes.set(sid, 16);
  },
  read: (bytes) => ({
    begin: bytes.readUInt32BE(8),
    end: bytes.readUInt32BE(12),
    sid: octetsAt(bytes, 16, sidSize),
  }),
});

export interface FetchAck {
  accept: Accept;
  isFinished: boolean;
  nextSequence: number;
  /** How many skip ranges and packet records follow. */
  ranges: number;
  records: number;
}

/** Accept at 0, Finished at 1, Next Seqno at 4, then the two counts. */
export const fetchAck = defineMessage<FetchAck>({
  size: 16,
  write(bytes, { accept, isFinished, nextSequence, ranges, records }) {
    bytes.writeUInt8(accept, 0);
    bytes.writeUInt8(Number(isFinished), 1);
    bytes.writeUInt32BE(nextSequence, 4);
    bytes.writeUInt32BE(ranges, 8);
    bytes.writeUInt32BE(records, 12);
  },
  read: (bytes) => ({
    accept: acceptAt(bytes, 0),
    isFinished: bytes.readUInt8(1) !== 0,
    nextSequence: bytes.readUInt32BE(4),
    ranges: bytes.readUInt32BE(8),
    records: bytes.readUInt32BE(12),
  }),
});

export function refusedFetch(accept: Accept): FetchAck {
  return { accept, isFinished: false, nextSequence: 0, ranges: 0, records: 0 };
}
