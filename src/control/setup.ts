import type { ServerGreeting } from '../wire/control/server-greeting.js';
import type { SessionKeys } from '../wire/keys.js';
import type { Channel } from './channel.js';
import type { Connection } from './connection.js';

/** A connection that has been set up (RFC 4656 section 3.1), as either end sees it. */
export interface Setup {
  connection: Connection;
  channel: Channel;
  greeting: ServerGreeting;
  mode: number;
  serverStartTime: bigint;
  /** Absent in open mode. */
  keyed?: { keyId: string; keys: SessionKeys; clientIv: Buffer; serverIv: Buffer };
}
