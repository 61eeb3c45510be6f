// Checks of addresses, host names and ports that the kinds share.
import ipaddr from 'ipaddr.js';
import { bareHost, familyOf, type IpFamily } from '../common/address.js';
import { quote } from '../yang/index.js';
import type { Refuse, StepName } from './config-list.js';

const hostName = /^([\p{L}\p{N}_][\p{L}\p{N}_-]{0,62}(\.|$))+$/u;
const familyNames = { ipv4: 'IPv4', ipv6: 'IPv6' };

/** Why packets could never be sent to this host, or undefined if they could. */
function hostFault(host: string): string | undefined {
  if (familyOf(host)) return addressFault(bareHost(host));
  if (/^(\[.*\]|[^:]*):\d+$/.test(host)) return 'has a port in it: give the port in its own leaf';
  if (/^[\d.]+$/.test(host)) return 'is not an IPv4 address: write four numbers from 0 to 255';
  return hostName.test(host) ? undefined : 'is neither an IP address nor a host name';
}

function addressFault(address: string): string | undefined {
  const [bare = '', zone] = address.split('%');
  const range = ipaddr.parse(bare).range();
  if (['unspecified', 'multicast', 'broadcast'].includes(range)) {
    return `is not the address of one host (it is ${range}): give the far end's own`;
  }
  const needsZone = range === 'linkLocal' && familyOf(bare) === 'ipv6' && !zone;
  return needsZone ? `is link-local: add its interface, as in ${bare}%eth0` : undefined;
}

export function checkHost(host: string, leaf: StepName, refuse: Refuse): void {
  const fault = hostFault(host);
  if (fault) refuse(`${quote(host)} ${fault}`, leaf);
}

export function checkFamilies(
  host: string,
  session: { 'sender-ip'?: string; 'address-family'?: IpFamily },
  refuse: Refuse,
): void {
  const { 'sender-ip': sender, 'address-family': wanted } = session;
  const far = familyOf(host);
  const near = sender === undefined ? undefined : familyOf(sender);
  if (far && near && far !== near) {
    refuse(
      `sender-ip is ${familyNames[near]} but ${host} is ${familyNames[far]}: ` +
        'give two addresses of one family, or leave sender-ip out',
      'sender-ip',
    );
  }
  const given = far ?? near;
  if (wanted && given && wanted !== given) {
    refuse(
      `address-family is ${wanted} but ${far ? host : 'sender-ip'} is ${familyNames[given]}: ` +
        'remove address-family, which only chooses among the addresses of a name',
      'address-family',
    );
  }
}

export function checkPortRange(
  range: { 'lower-port': number; 'upper-port': number },
  jsonName: string,
  refuse: Refuse,
): void {
  if (range['lower-port'] <= range['upper-port']) return;
  refuse('lower-port is above upper-port, which leaves no port: swap them', jsonName);
}

export const wildcardAddresses = { ipv4: '0.0.0.0', ipv6: '::' };

/** Whether two sockets would share an address. Undefined stands for every address. */
export function addressesOverlap(one: string | undefined, other: string | undefined): boolean {
  if (one === undefined || other === undefined || one === other) return true;
  const family = familyOf(one);
  return family === familyOf(other) && [one, other].includes(wildcardAddresses[family ?? 'ipv4']);
}
