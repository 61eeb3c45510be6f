// What the kinds share whose sessions are entries of the `probe` list, one case of its choice each.
import { agentRoot, configList, type ConfigList, type Refuse } from '../model/config-list.js';
import type { AgentProbeConfig, AgentProbeSettings } from '../model/generated/types.js';
import { checkFamilies, checkHost } from '../model/host-checks.js';
import { checkLabels, checkThresholds } from '../model/measurement-checks.js';
import { checkStream, type PacketTraits } from '../model/stream-checks.js';
import type { SenderConfig } from './direct-plan.js';
import { streamOf } from './stream.js';

const allProbes = configList('probe', agentRoot, 'probe');

type ProbeCase = keyof AgentProbeConfig & keyof AgentProbeSettings;

/** A probe's settings, in which the container of its case is known to be there. */
export type ProbeSettings<Case extends ProbeCase> = AgentProbeSettings &
  Required<Pick<AgentProbeSettings, Case>>;

/** The probes that have this case's container. */
export function probeList<Case extends ProbeCase>(
  container: Case,
): ConfigList<AgentProbeConfig, ProbeSettings<Case>> {
  return {
    ...allProbes,
    entries: (tree) => allProbes.entries(tree).filter((probe) => probe[container]),
    settings: (tree) =>
      allProbes.settings(tree).filter((probe): probe is ProbeSettings<Case> => container in probe),
  };
}

/** Checks the leaves that every probe has. */
export function checkProbe(probe: AgentProbeConfig, traits: PacketTraits, refuse: Refuse): void {
  checkHost(probe.target, 'target', refuse);
  checkFamilies(probe.target, probe, refuse);
  checkStream(probe, traits, refuse);
  checkLabels(probe.label, refuse);
  checkThresholds(probe.thresholds, 'nothing', refuse);
}

/** The part of a SenderConfig that comes from the leaves that every probe has. */
export function probeConfigOf(
  settings: AgentProbeSettings,
  traits: PacketTraits,
): Omit<SenderConfig, 'format'> {
  const stream = streamOf(settings, traits);
  return {
    host: settings.target,
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    stream,
    profile: { dscp: stream.dscp, pmIndexes: settings['pm-index'] },
  };
}
