import { hostname } from 'node:os';
import { Admission } from '../control/index.js';
import { Backlog } from './backlog.js';
import type { Context } from './context.js';
import { controlLimitsOf } from './control-limits.js';
import type { AgentLinkGroupSettings } from './generated/types.js';
import { KeyChain } from './keys/key-chain.js';
import { Resolver } from './resolver.js';
import { Sessions } from './sessions.js';
import { Setting } from './setting.js';
import { settingsOf } from './settings.js';

export type ContextOptions = Pick<Context, 'engine' | 'measurements' | 'log'> &
  Partial<Pick<Context, 'nodeName' | 'resolver' | 'adjustStream'>>;

/** A context with no keys and the default limits, until a reconciler fills it. */
export function createContext(options: ContextOptions): Context {
  const { engine, measurements, log, adjustStream } = options;
  const limits = new Setting(settingsOf({})['twamp-agent:agent'].limits);
  return {
    engine,
    measurements,
    log,
    adjustStream,
    sessions: new Sessions(),
    keys: { agent: new KeyChain(log), client: new KeyChain(log), server: new KeyChain(log) },
    limits,
    admission: new Admission(() => controlLimitsOf(limits.value)),
    linkGroups: new Setting<readonly AgentLinkGroupSettings[]>([]),
    resolver: options.resolver ?? new Resolver(),
    backlog: new Backlog(),
    nodeName: options.nodeName ?? hostname(),
  };
}
