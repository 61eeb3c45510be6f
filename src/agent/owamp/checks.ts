// What YANG cannot express about the owamp container. Each check looks only at what an edit touched.
import { checkFamilies, checkHost } from '../checks/hosts.js';
import { owampSessions, touchedIn, type Change } from '../checks/lists.js';
import { checkLabels, checkThresholds } from '../checks/measurement.js';
import { checkPortRange, overlap } from '../checks/ports.js';
import { refuseAt, type Refuse } from '../checks/refusal.js';
import { checkStream } from '../checks/stream.js';
import type { OwampSessionConfig, RootConfig } from '../generated/types.js';
import { settingsOf } from '../settings.js';
import { isKeyed, probingOf } from './course.js';

const agent = 'twamp-agent:agent';
const twamp = 'ietf-twamp:twamp';
const measured = { to: ['forward'], from: ['reverse'], both: ['forward', 'reverse'] };

export function checkOwamp(change: Change): void {
  for (const session of touchedIn(change, owampSessions)) {
    checkSession(session, owampSessions.refuseAt(session.name));
  }
  checkServer(change.after, refuseAt(agent, 'owamp', 'server'));
}

function checkSession(session: OwampSessionConfig, refuse: Refuse): void {
  checkHost(session.server, 'server', refuse);
  checkFamilies(session.server, session, refuse);
  if (isKeyed(session) && session['key-id'] === undefined) {
    refuse(`${session.mode} mode needs a key: set key-id, or remove mode`, 'mode');
  }
  if (session['max-interval'] !== undefined) {
    refuse("OWAMP's Poisson schedule cannot be cut off: remove max-interval", 'max-interval');
  }
  checkStream(session, probingOf(session), refuse);
  checkLabels(session.label, refuse);
  checkThresholds(session.thresholds, 'delay and loss', refuse);
  checkThresholdDirections(session, refuse);
}

function checkThresholdDirections(
  { thresholds = {}, direction = 'both' }: OwampSessionConfig,
  refuse: Refuse,
): void {
  for (const [metric, threshold] of Object.entries(thresholds)) {
    const watched = threshold.direction ?? 'round-trip';
    if (measured[direction].includes(watched)) continue;
    const message = `this session measures no ${watched} figures: set the threshold's direction to ${measured[direction].join(' or ')}`;
    refuse(message, 'thresholds', metric, 'direction');
  }
}

function checkServer(tree: RootConfig, refuse: Refuse): void {
  if (!tree[agent]?.owamp?.server) return;
  const settings = settingsOf(tree);
  const [server, rival] = [settings[agent].owamp.server, settings[twamp].server];
  if (!server) return;
  checkPortRange(server['test-port-range'], 'test-port-range', refuse);
  if (server.modes === '') refuse('modes is empty: name at least one, or remove it', 'modes');

  const port = server['server-tcp-port'];
  const bothListen = server.enabled && tree[twamp]?.server !== undefined && rival['admin-state'];
  if (
    bothListen &&
    port === rival['server-tcp-port'] &&
    share(server['listen-ip'], rival['twamp-agent:listen-ip'])
  ) {
    refuse(
      `the TWAMP and OWAMP servers both want TCP port ${port}: give each its own port or address`,
      'server-tcp-port',
    );
  }
}

const share = (ours: readonly string[], theirs: readonly string[]): boolean =>
  ours.length === 0 ||
  theirs.length === 0 ||
  ours.some((one) => theirs.some((other) => overlap(one, other)));
