import { familyOf } from '../../common/address.js';
import { agentRoot, checkEachEntry, configList, touchedIn } from '../../model/config-list.js';
import type { ConfigChange, Refuse, StoredList } from '../../model/config-list.js';
import type { LightReflectorConfig, LightSessionConfig } from '../../model/generated/types.js';
import {
  addressesOverlap,
  checkFamilies,
  checkHost,
  wildcardAddresses,
} from '../../model/host-checks.js';
import { checkLabels, checkThresholds } from '../../model/measurement-checks.js';
import { checkStream } from '../../model/stream-checks.js';
import { quote, type Steps } from '../../yang/index.js';
import { lightTraitsOf } from './session.js';

export const lightSessionList = configList('light session', agentRoot, 'light', 'session');
export const lightReflectorList = configList('reflector', agentRoot, 'light', 'reflector');

export function* checkLight(change: ConfigChange): Steps {
  yield* checkEachEntry(change, lightSessionList, checkSession);
  yield* checkEachEntry(change, lightReflectorList, checkReflector);
  checkPorts(change);
}

function checkSession(session: LightSessionConfig, refuse: Refuse): void {
  checkHost(session.reflector, 'reflector', refuse);
  checkFamilies(session.reflector, session, refuse);
  checkKeyedProtocol(session, refuse);
  checkMicroSessions(session, refuse);
  checkStream(session, lightTraitsOf(session), refuse);
  checkLabels(session.label, refuse);
  const oneWay = session['stateful-reflector'] ? 'delay and loss' : 'delay';
  checkThresholds(session.thresholds, oneWay, refuse);
}

function checkReflector(reflector: LightReflectorConfig, refuse: Refuse): void {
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

interface PortUse {
  readonly list: StoredList<unknown>;
  readonly name: string;
  readonly leaf: string;
  readonly port: number;
  readonly address: string | undefined;
}

const wellKnownPort = 862;

/** No two reflectors or senders may ask for one UDP port of one address. */
function checkPorts(change: ConfigChange): void {
  const edited = [
    ...touchedIn(change, lightReflectorList).flatMap(portOfReflector),
    ...touchedIn(change, lightSessionList).flatMap(portOfSession),
  ];
  if (edited.length === 0) return;

  const byPort = new Map<number, PortUse[]>(edited.map(({ port }) => [port, []]));
  const all = [
    ...lightReflectorList.entries(change.after).flatMap(portOfReflector),
    ...lightSessionList.entries(change.after).flatMap(portOfSession),
  ];
  for (const use of all) byPort.get(use.port)?.push(use);

  for (const { list, name, leaf, port, address } of edited.reverse()) {
    const holder = byPort
      .get(port)
      ?.find(
        (other) =>
          (other.list !== list || other.name !== name) && addressesOverlap(other.address, address),
      );
    if (!holder) continue;
    list.refuseAt(name)(
      `UDP port ${port} is taken by ${holder.list.noun} ${quote(holder.name)}: ` +
        'choose another port, or give each its own address',
      leaf,
    );
  }
}

function portOfReflector(reflector: LightReflectorConfig): PortUse[] {
  const { name, enabled, 'udp-port': port = wellKnownPort, 'listen-ip': address } = reflector;
  return enabled === false
    ? []
    : [{ list: lightReflectorList, name, leaf: 'udp-port', port, address }];
}

function portOfSession(session: LightSessionConfig): PortUse[] {
  const { name, enabled, 'sender-udp-port': port } = session;
  if (enabled === false || port === undefined) return [];
  const family = familyOf(session.reflector) ?? session['address-family'];
  const address = session['sender-ip'] ?? (family && wildcardAddresses[family]);
  return [{ list: lightSessionList, name, leaf: 'sender-udp-port', port, address }];
}
