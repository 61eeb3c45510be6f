import type { ClientPolicy } from '../../control/index.js';
import type { Engine } from '../../engine/index.js';
import type { ClientModePreferenceChainConfig } from '../../model/generated/types.js';
import { modeNames, parseModes } from '../../session/control-modes.js';
import { hasAnyMode, Mode, securityModes } from '../../wire/control/modes.js';

/** The modes that this host cannot offer: without the addon, DSCP cannot be set or read. */
export function unusableModes(engine: Engine): number {
  return engine.driver.name === 'native' ? 0 : Mode.dscpEcnMonitoring;
}

export interface SelectedMode {
  'selected-mode': string;
  'twamp-agent:dscp-ecn-monitoring-selected': boolean;
  'twamp-agent:ptp-timestamps-selected': boolean;
}

/** The state leaves that show a connection's Mode, at either end. */
export function selectedMode(mode: number): SelectedMode {
  return {
    'selected-mode': modeNames(mode),
    'twamp-agent:dscp-ecn-monitoring-selected': hasAnyMode(mode, Mode.dscpEcnMonitoring),
    'twamp-agent:ptp-timestamps-selected': hasAnyMode(mode, Mode.ptpTimestamps),
  };
}

const strongestFirst = [Mode.encrypted, Mode.authenticated, Mode.mixed, Mode.open];

/**
 * The modes that a connection accepts, best first. Without a security mode in the chain, a key
 * means a keyed mode: falling back to open mode has to be asked for. An entry's extensions go with
 * its security modes, or with all if it names none.
 */
export function preferencesOf(
  chain: readonly ClientModePreferenceChainConfig[],
  hasKey: boolean,
): ClientPolicy['preferences'] {
  const entries = chain.toSorted((a, b) => a.priority - b.priority).map((e) => parseModes(e.mode));
  const ranked = entries.filter((modes) => hasAnyMode(modes, securityModes));
  const forAll = entries.reduce((all, modes) => (ranked.includes(modes) ? all : all | modes), 0);
  if (ranked.length === 0) ranked.push(hasKey ? securityModes & ~Mode.open : Mode.open);
  return ranked.flatMap((modes) =>
    strongestFirst
      .filter((security) => hasAnyMode(modes, security) && (hasKey || security === Mode.open))
      .map((security) => ({ security, extensions: (modes & ~securityModes) | forAll })),
  );
}
