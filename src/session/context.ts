import { hostname } from 'node:os';
import type { Log } from '../common/log.js';
import { TimeSlicedQueue } from '../common/time-sliced-queue.js';
import { WatchedValue } from '../common/watched-value.js';
import { Admission } from '../control/index.js';
import type { Engine, Stream } from '../engine/index.js';
import { agentRoot, settingsOf } from '../model/config-list.js';
import type { AgentLimitsSettings, AgentLinkGroupSettings } from '../model/generated/types.js';
import { controlLimitsOf } from './control-server.js';
import { KeyChainSet } from './key-chain.js';
import { SessionRegistry } from './loop/session-registry.js';
import { Resolver } from './resolver.js';
import type { MeasurementSet } from './results/index.js';

/** What every runner is given. Keys and limits are up to date before any runner sees an edit. */
export interface RunnerContext {
  readonly engine: Engine;
  readonly measurements: MeasurementSet;
  readonly sessions: SessionRegistry;
  readonly keyChains: KeyChainSet;
  readonly limits: WatchedValue<AgentLimitsSettings>;
  /** All control servers draw on the same limits. */
  readonly admission: Admission;
  /** The configured aggregated groups (LAGs), for micro sessions (RFC 9533). */
  readonly linkGroups: WatchedValue<readonly AgentLinkGroupSettings[]>;
  readonly resolver: Resolver;
  /** Takes work that grows with the number of sessions, so that the event loop keeps turning. */
  readonly queue: TimeSlicedQueue;
  /** This log limits the rate of each message. */
  readonly log: Log;
  readonly nodeName: string;
  /** Changes each stream just before it is sent, for what the model cannot say, such as bursts. */
  readonly adjustStream?: (stream: Stream) => Stream;
}

type ContextOptions = Pick<RunnerContext, 'engine' | 'measurements' | 'log'> &
  Partial<Pick<RunnerContext, 'nodeName' | 'resolver' | 'adjustStream'>>;

/** A context with no keys and the default limits, until a reconciler fills it. */
export function createContext(options: ContextOptions): RunnerContext {
  const { engine, measurements, log, adjustStream } = options;
  const limits = new WatchedValue(settingsOf({})[agentRoot].limits);
  return {
    engine,
    measurements,
    log,
    adjustStream,
    sessions: new SessionRegistry(),
    keyChains: new KeyChainSet(log),
    limits,
    admission: new Admission(() => controlLimitsOf(limits.value)),
    linkGroups: new WatchedValue<readonly AgentLinkGroupSettings[]>([]),
    resolver: options.resolver ?? new Resolver(),
    queue: new TimeSlicedQueue(),
    nodeName: options.nodeName ?? hostname(),
  };
}
