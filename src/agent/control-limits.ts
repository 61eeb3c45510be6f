import type { ControlLimits } from '../control/index.js';
import type { AgentLimitsSettings } from './generated/types.js';

type PerSource<Leaf> = Leaf extends `${infer Total}-per-source` ? Total : never;

/** A limit that has one leaf for all sources and one for each. */
export const limitOf = (
  limits: AgentLimitsSettings,
  leaf: PerSource<keyof AgentLimitsSettings>,
): ControlLimits['sessions'] => ({ total: limits[leaf], perSource: limits[`${leaf}-per-source`] });

export function controlLimitsOf(limits: AgentLimitsSettings): ControlLimits {
  return {
    connections: limitOf(limits, 'max-connections'),
    sessions: limitOf(limits, 'max-sessions'),
    keyDerivations: limitOf(limits, 'max-key-derivations'),
    handshakeMs: Number(limits['handshake-timeout']) * 1000,
  };
}
