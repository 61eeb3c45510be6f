import type { ProbeFormat } from '../engine/index.js';
import type { AgentProbeSettings, ProbeDnsSettings } from './generated/types.js';
import { DirectSender, type Course } from './session/direct-sender.js';
import type { SessionKind } from './session/session-runner.js';
import { streamOf } from './session/stream.js';

const recordTypes = { A: 1, AAAA: 28 };

function courseOf(settings: AgentProbeSettings): Course {
  const { dns } = settings;
  const stream = streamOf(settings, { probe: dns ? 'dns' : 'icmp' });
  return {
    host: settings.target,
    port: dns?.['udp-port'],
    family: settings['address-family'],
    senderIp: settings['sender-ip'],
    format: dns ? dnsFormat(dns) : { protocol: 'icmp' },
    stream,
    recording: { dscp: stream.dscp, pmIndexes: settings['pm-index'] },
  };
}

function dnsFormat({ 'query-name': queryName, 'query-type': type }: ProbeDnsSettings): ProbeFormat {
  const queryType = typeof type === 'number' ? type : recordTypes[type];
  return { protocol: 'dns', queryName, queryType };
}

/** DNS queries or ICMP echo requests (RFC 8912 sections 6 and 9). */
export const probeSession: SessionKind<AgentProbeSettings> = {
  open: (...parts) => new DirectSender(courseOf, ...parts),
  labelsOf: ({ dns, target }) => ({ protocol: dns ? 'dns' : 'icmp', peer: target }),
};
