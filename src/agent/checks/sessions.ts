import type {
  AgentMeshConfig,
  AgentProbeConfig,
  LightReflectorConfig,
  LightSessionConfig,
  SessionSenderTestSessionConfig,
} from '../generated/types.js';
import { lightProbing } from '../light/format.js';
import { checkFamilies, checkHost } from './hosts.js';
import { checkLabels, checkThresholds } from './measurement.js';
import type { Refuse } from './refusal.js';
import { checkSpacing, checkStream } from './stream.js';

export function checkLightSession(session: LightSessionConfig, refuse: Refuse): void {
  checkHost(session.reflector, 'reflector', refuse);
  checkFamilies(session.reflector, session, refuse);
  checkKeyedProtocol(session, refuse);
  checkMicroSessions(session, refuse);
  checkStream(session, lightProbing(session), refuse);
  checkLabels(session.label, refuse);
  const oneWay = session['stateful-reflector'] ? 'delay and loss' : 'delay';
  checkThresholds(session.thresholds, oneWay, refuse);
}

export function checkReflector(reflector: LightReflectorConfig, refuse: Refuse): void {
  checkKeyedProtocol(reflector, refuse);
  if (!reflector['micro-sessions-on'] || reflector.protocol === 'stamp') return;
  refuse(`${noMicroSessions}, or remove micro-sessions-on`, 'micro-sessions-on');
}

const noMicroSessions = 'TWAMP Light has no micro sessions: set protocol to stamp';

function checkMicroSessions(session: LightSessionConfig, refuse: Refuse): void {
  if (!session['micro-sessions'] || session.protocol === 'stamp') return;
  refuse(`${noMicroSessions}, or remove micro-sessions`, 'micro-sessions');
}

function checkKeyedProtocol(
  entry: LightSessionConfig | LightReflectorConfig,
  refuse: Refuse,
): void {
  if (entry['key-id'] === undefined || entry.protocol === 'stamp') return;
  refuse('TWAMP Light has no keyed form: set protocol to stamp, or remove key-id', 'key-id');
}

export function checkProbe(probe: AgentProbeConfig, refuse: Refuse): void {
  checkHost(probe.target, 'target', refuse);
  checkFamilies(probe.target, probe, refuse);
  if (probe.dns && probe['padding-length']) {
    refuse('a DNS query has no padding: remove padding-length', 'padding-length');
  }
  checkStream(probe, { probe: probe.dns ? 'dns' : 'icmp' }, refuse);
  checkLabels(probe.label, refuse);
  checkThresholds(probe.thresholds, 'nothing', refuse);
}

export function checkMesh(mesh: AgentMeshConfig, refuse: Refuse): void {
  for (const peer of mesh.peer ?? []) checkHost(peer, ['peer', peer], refuse);
  const isStateful = mesh['stateful-reflector'] ?? true;
  const probing = lightProbing({ ...mesh, protocol: 'stamp', 'stateful-reflector': isStateful });
  checkStream(mesh, probing, refuse);
  checkLabels(mesh.label, refuse);
  checkThresholds(mesh.thresholds, isStateful ? 'delay and loss' : 'delay', refuse);
}

export function checkTestSession(session: SessionSenderTestSessionConfig, refuse: Refuse): void {
  checkSpacing(session, refuse);
  checkLabels(session['twamp-agent:label'], refuse, 'twamp-agent:label');
  const thresholds = 'twamp-agent:thresholds';
  checkThresholds(session[thresholds], 'delay and loss', refuse, thresholds);
}
