import { type Accept, acceptAt } from './accept.js';
import { octetsAt } from './message.js';
import { sidSize } from './sid.js';

const headSize = 16;

/** Start-N-Sessions, Stop-N-Sessions or one of their Acks. A command's Accept is zero. */
export interface SessionList {
  command: number;
  accept: Accept;
  sids: Buffer[];
}

/** RFC 5938 sections 3.2 to 3.5: Accept at 1, Number of Sessions at 12, then the SIDs. */
export const sessionList = {
  /** Reads Number of Sessions from the message's first block. */
  countIn: (head: Buffer): number => head.readUInt32BE(12),

  sizeFor: (count: number): number => headSize + count * sidSize,

  encode({ command, accept, sids }: SessionList): Buffer {
    const head = Buffer.alloc(headSize);
    head.writeUInt8(command, 0);
    head.writeUInt8(accept, 1);
    head.writeUInt32BE(sids.length, 12);
    return Buffer.concat([head, ...sids]);
  },

  decode(bytes: Buffer): SessionList {
    const length = sessionList.countIn(bytes);
    const size = sessionList.sizeFor(length);
    if (bytes.length < size) throw new RangeError(`${bytes.length} octets of ${size}`);
    return {
      command: bytes.readUInt8(0),
      accept: acceptAt(bytes, 1),
      sids: Array.from({ length }, (_, n) => octetsAt(bytes, sessionList.sizeFor(n), sidSize)),
    };
  },
};
