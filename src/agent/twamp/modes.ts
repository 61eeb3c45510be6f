import type { Engine } from '../../engine/index.js';
import { hasAny, Mode } from '../../wire/control/modes.js';

/** The bits of ietf-twamp's twamp-modes, in the order of their positions. */
const bits = new Map<string, number>([
  ['unauthenticated', Mode.open],
  ['authenticated', Mode.authenticated],
  ['encrypted', Mode.encrypted],
  ['unauth-test-encrypt-control', Mode.mixed],
  ['individual-session-control', Mode.individualSessionControl],
  ['reflect-octets', Mode.reflectOctets],
  ['symmetrical-size', Mode.symmetricalSize],
  ['IKEv2Derived', Mode.ikev2Derived],
]);

export function parseModes(modes = ''): number {
  return modes.split(' ').reduce((mask, name) => mask | (bits.get(name) ?? 0), 0);
}

/** Node's own sockets can neither set nor read a packet's DSCP. */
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
  const names = [...bits].filter(([, bit]) => hasAny(mode, bit)).map(([name]) => name);
  return {
    'selected-mode': names.join(' '),
    'twamp-agent:dscp-ecn-monitoring-selected': hasAny(mode, Mode.dscpEcnMonitoring),
    'twamp-agent:ptp-timestamps-selected': hasAny(mode, Mode.ptpTimestamps),
  };
}
