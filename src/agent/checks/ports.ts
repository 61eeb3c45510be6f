import { quote } from '../../yang/index.js';
import { familyOf } from '../address.js';
import type { LightReflectorConfig, LightSessionConfig } from '../generated/types.js';
import { lightSessions, reflectors, touchedIn, type Change, type NamedList } from './lists.js';
import type { Refuse } from './refusal.js';

interface Binding {
  readonly list: NamedList<unknown>;
  readonly name: string;
  readonly leaf: string;
  readonly port: number;
  readonly address: string | undefined;
}

const wellKnownPort = 862;

/** No two reflectors or senders may ask for one UDP port of one address. */
export function checkPorts(change: Change): void {
  const fresh = [
    ...touchedIn(change, reflectors).flatMap(ofReflector),
    ...touchedIn(change, lightSessions).flatMap(ofSession),
  ];
  if (fresh.length === 0) return;

  const byPort = new Map<number, Binding[]>(fresh.map(({ port }) => [port, []]));
  const all = [
    ...reflectors.entries(change.after).flatMap(ofReflector),
    ...lightSessions.entries(change.after).flatMap(ofSession),
  ];
  for (const binding of all) byPort.get(binding.port)?.push(binding);

  for (const { list, name, leaf, port, address } of fresh.reverse()) {
    const rival = byPort
      .get(port)
      ?.find(
        (other) => (other.list !== list || other.name !== name) && overlap(other.address, address),
      );
    if (!rival) continue;
    list.refuseAt(name)(
      `UDP port ${port} is taken by ${rival.list.noun} ${quote(rival.name)}: ` +
        'choose another port, or give each its own address',
      leaf,
    );
  }
}

export function checkPortRange(
  range: { 'lower-port': number; 'upper-port': number },
  member: string,
  refuse: Refuse,
): void {
  if (range['lower-port'] <= range['upper-port']) return;
  refuse('lower-port is above upper-port, which leaves no port: swap them', member);
}

function ofReflector(reflector: LightReflectorConfig): Binding[] {
  const { name, enabled, 'udp-port': port = wellKnownPort, 'listen-ip': address } = reflector;
  return enabled === false ? [] : [{ list: reflectors, name, leaf: 'udp-port', port, address }];
}

function ofSession(session: LightSessionConfig): Binding[] {
  const { name, enabled, 'sender-udp-port': port } = session;
  if (enabled === false || port === undefined) return [];
  const family = familyOf(session.reflector) ?? session['address-family'];
  const address = session['sender-ip'] ?? (family && wildcards[family]);
  return [{ list: lightSessions, name, leaf: 'sender-udp-port', port, address }];
}

const wildcards = { ipv4: '0.0.0.0', ipv6: '::' };

/** Whether two addresses to bind, where none means all, have any in common. */
export function overlap(one: string | undefined, other: string | undefined): boolean {
  if (one === undefined || other === undefined || one === other) return true;
  const family = familyOf(one);
  return family === familyOf(other) && [one, other].includes(wildcards[family ?? 'ipv4']);
}
