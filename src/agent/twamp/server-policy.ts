import type { ServerPolicy } from '../../control/index.js';
import { AllowedPrefixes } from '../../engine/reflector/index.js';
import { keyedModes, Mode } from '../../wire/control/modes.js';
import type { Context } from '../context.js';
import type { TwampServerSettings, TwampSettings } from '../generated/types.js';
import { linksBetween } from '../micro/group.js';
import { parseModes, unusableModes } from './modes.js';

const extensions = Mode.individualSessionControl | Mode.reflectOctets | Mode.symmetricalSize;

export function serverPolicyOf(context: Context, twamp: TwampSettings): ServerPolicy {
  const { engine, keys, limits, linkGroups } = context;
  const { server, 'session-reflector': reflector } = twamp;
  const allowed = new AllowedPrefixes(server['twamp-agent:allow-prefix']);
  const { 'lower-port': first, 'upper-port': last } = server['twamp-agent:test-port-range'];
  return {
    modes: offeredModes(server) & ~unusableModes(engine),
    count: 2 ** server.count,
    secretOf: (keyId) => keys.server.get(keyId),
    allows: (source) => allowed.allows(source),
    allowsThirdParty: server['twamp-agent:allow-third-party'],
    linksBetween: (local, peer) => linksBetween(local, peer, linkGroups.value),
    dscp: server['control-packet-dscp'],
    reflects: reflector['admin-state'],
    servwaitMs: server.servwait * 1000,
    refwaitMs: reflector.refwait * 1000,
    portRange: first === 49152 && last === 65535 ? undefined : { first, last },
    maxPacketRate: limits.value['max-session-packet-rate'],
  };
}

function offeredModes(server: TwampServerSettings): number {
  const offersAll = server.modes === undefined;
  const all = Mode.open | extensions | (server['key-chain'].length > 0 ? keyedModes : 0);
  return (
    (offersAll ? all : parseModes(server.modes)) |
    ((server['twamp-agent:dscp-ecn-monitoring'] ?? offersAll) ? Mode.dscpEcnMonitoring : 0) |
    ((server['twamp-agent:ptp-timestamps'] ?? offersAll) ? Mode.ptpTimestamps : 0)
  );
}
