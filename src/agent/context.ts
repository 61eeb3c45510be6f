import type { Admission } from '../control/index.js';
import type { Engine, Stream } from '../engine/index.js';
import type { Backlog } from './backlog.js';
import type { AgentLimitsSettings, AgentLinkGroupSettings } from './generated/types.js';
import type { KeyChain } from './keys/key-chain.js';
import type { Log } from './log.js';
import type { Measurements } from './measurement/index.js';
import type { Resolver } from './resolver.js';
import type { Sessions } from './sessions.js';
import type { Setting } from './setting.js';

/** What every runner is given. Keys and limits are up to date before any runner sees an edit. */
export interface Context {
  readonly engine: Engine;
  readonly measurements: Measurements;
  readonly sessions: Sessions;
  /** `agent` is twamp-agent's own key-chain; the others are ietf-twamp's. */
  readonly keys: Readonly<Record<'agent' | 'client' | 'server', KeyChain>>;
  readonly limits: Setting<AgentLimitsSettings>;
  /** The TWAMP and OWAMP servers draw on the same limits. */
  readonly admission: Admission;
  readonly linkGroups: Setting<readonly AgentLinkGroupSettings[]>;
  readonly resolver: Resolver;
  readonly backlog: Backlog;
  /** Rate-limited for each message. */
  readonly log: Log;
  readonly nodeName: string;
  /** Has the last word on each stream, for what the model cannot say. */
  readonly adjustStream?: (stream: Stream) => Stream;
}
