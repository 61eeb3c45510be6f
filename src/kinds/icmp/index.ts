// ICMP and ICMPv6 echo requests (RFC 8912 section 9).
import { DirectPlan, type SenderConfig } from '../../session/direct-plan.js';
import { hostSessionType } from '../../session/host-plan.js';
import { checkProbe, probeConfigOf, probeList } from '../../session/probe-list.js';
import type { ProbeSettings } from '../../session/probe-list.js';
import { sessionListKind } from '../../session/session-runner.js';

/** In RFC 8912's ICMP stream each request waits for the last reply, so it needs no spacing. */
const traits = { probe: 'icmp', allowsZeroSpacing: true } as const;

function configOf(settings: ProbeSettings<'icmp'>): SenderConfig {
  return {
    ...probeConfigOf(settings, traits),
    socketProtocol: 'icmp',
    format: { protocol: 'icmp' },
  };
}

const session = hostSessionType({
  protocolOf: () => 'icmp',
  peerOf: ({ target }) => target,
  configOf,
  Plan: DirectPlan,
});

export const kind = sessionListKind(probeList('icmp'), session, (probe, refuse) =>
  checkProbe(probe, traits, refuse),
);
