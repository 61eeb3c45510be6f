import { type Accept, acceptAt } from './accept.js';
import { TwampCommand } from './commands.js';
import { defineMessage } from './message.js';

export interface StopSessions {
  accept: Accept;
  sessions: number;
}

/** RFC 5357 section 3.8: Accept at 1, Number of Sessions at 4. */
export const stopSessions = defineMessage<StopSessions>({
  size: 16,
  write(bytes, { accept, sessions }) {
    bytes.writeUInt8(TwampCommand.stopSessions, 0);
    bytes.writeUInt8(accept, 1);
    bytes.writeUInt32BE(sessions, 4);
  },
  read: (bytes) => ({ accept: acceptAt(bytes, 1), sessions: bytes.readUInt32BE(4) }),
});
