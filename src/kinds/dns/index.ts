// DNS queries over UDP (RFC 8912 section 6).
import type { Refuse } from '../../model/config-list.js';
import type { AgentProbeConfig } from '../../model/generated/types.js';
import { DirectPlan, type SenderConfig } from '../../session/direct-plan.js';
import { hostSessionType } from '../../session/host-plan.js';
import { checkProbe, probeConfigOf, probeList } from '../../session/probe-list.js';
import type { ProbeSettings } from '../../session/probe-list.js';
import { sessionListKind } from '../../session/session-runner.js';

const traits = { probe: 'dns' } as const;

/** The QTYPE values, from RFC 1035 section 3.2.2 and RFC 3596 section 2.1. */
const recordTypes = { A: 1, AAAA: 28 };

function configOf(settings: ProbeSettings<'dns'>): SenderConfig {
  const { 'query-name': queryName, 'query-type': type, 'udp-port': port } = settings.dns;
  const queryType = typeof type === 'number' ? type : recordTypes[type];
  return {
    ...probeConfigOf(settings, traits),
    port,
    format: { protocol: 'dns', queryName, queryType },
  };
}

function check(probe: AgentProbeConfig, refuse: Refuse): void {
  if (probe['padding-length']) {
    refuse('a DNS query has no padding: remove padding-length', 'padding-length');
  }
  checkProbe(probe, traits, refuse);
}

const session = {
  ...hostSessionType({
    protocolOf: () => 'dns',
    peerOf: ({ target }) => target,
    configOf,
    Plan: DirectPlan,
  }),
  traits: { hasErrorResponses: true },
};

export const kind = sessionListKind(probeList('dns'), session, check);
