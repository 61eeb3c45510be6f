import {
  agentRoot,
  checkEachEntry,
  configList,
  refuseAt,
  settingsOf,
  twampRoot,
} from '../../model/config-list.js';
import type { ConfigChange, Refuse } from '../../model/config-list.js';
import type { OwampSessionConfig, RootConfig } from '../../model/generated/types.js';
import {
  addressesOverlap,
  checkFamilies,
  checkHost,
  checkPortRange,
} from '../../model/host-checks.js';
import { checkLabels, checkThresholds } from '../../model/measurement-checks.js';
import { checkStream } from '../../model/stream-checks.js';
import type { Steps } from '../../yang/index.js';
import { isKeyed, owampTraitsOf } from './sender-config.js';

export const owampSessionList = configList('OWAMP session', agentRoot, 'owamp', 'session');

const measuredDirections = { to: ['forward'], from: ['reverse'], both: ['forward', 'reverse'] };

export function* checkOwamp(change: ConfigChange): Steps {
  yield* checkEachEntry(change, owampSessionList, checkSession);
  checkServer(change.after, refuseAt(agentRoot, 'owamp', 'server'));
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
  checkStream(session, owampTraitsOf(session), refuse);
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
    if (measuredDirections[direction].includes(watched)) continue;
    const message = `this session measures no ${watched} figures: set the threshold's direction to ${measuredDirections[direction].join(' or ')}`;
    refuse(message, 'thresholds', metric, 'direction');
  }
}

function checkServer(tree: RootConfig, refuse: Refuse): void {
  if (!tree[agentRoot]?.owamp?.server) return;
  const settings = settingsOf(tree);
  const [server, twampServer] = [settings[agentRoot].owamp.server, settings[twampRoot].server];
  if (!server) return;
  checkPortRange(server['test-port-range'], 'test-port-range', refuse);
  if (server.modes === '') refuse('modes is empty: name at least one, or remove it', 'modes');

  const port = server['server-tcp-port'];
  const bothListen =
    server.enabled && tree[twampRoot]?.server !== undefined && twampServer['admin-state'];
  if (
    bothListen &&
    port === twampServer['server-tcp-port'] &&
    shareAnAddress(server['listen-ip'], twampServer['twamp-agent:listen-ip'])
  ) {
    refuse(
      `the TWAMP and OWAMP servers both want TCP port ${port}: give each its own port or address`,
      'server-tcp-port',
    );
  }
}

/** An empty list stands for every address. */
const shareAnAddress = (ours: readonly string[], theirs: readonly string[]): boolean =>
  ours.length === 0 ||
  theirs.length === 0 ||
  ours.some((one) => theirs.some((other) => addressesOverlap(one, other)));
