import { type Accept, acceptAt } from './accept.js';
import { TwampCommand } from './commands.js';
import { defineMessage } from './message.js';

/** RFC 4656 section 3.7: the command number alone. */
export const startSessions = defineMessage<void>({
  size: 16,
  write: (bytes) => bytes.writeUInt8(TwampCommand.startSessions, 0),
  read: () => undefined,
});

/** RFC 4656 section 3.7: Accept at 0. */
export const startAck = defineMessage<Accept>({
  size: 16,
  write: (bytes, accept) => bytes.writeUInt8(accept, 0),
  read: (bytes) => acceptAt(bytes, 0),
});
