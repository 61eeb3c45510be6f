// What the TWAMP and OWAMP servers both check of a request for a session.
import ipaddr from 'ipaddr.js';
import { Endpoint } from '../socket/index.js';
import { Accept } from '../wire/control/accept.js';
import { decodeAddress, withoutZone } from '../wire/control/address.js';
import { Refusal } from './errors.js';

/** The largest UDP payload over IPv4. */
const longestPacket = 65_507;

export interface ThirdPartyPolicy {
  allows(source: Endpoint): boolean;
  /** Whether test packets may go to another address than the control peer's. */
  allowsThirdParty: boolean;
}

export function checkPacketSize(headerSize: number, paddingLength: number): void {
  if (headerSize + paddingLength > longestPacket) {
    const message = `it asked for ${paddingLength} octets of padding, which no packet can hold`;
    throw new Refusal('bad-request', message, Accept.permanentLimit);
  }
}

/** `ofControl` stands in for a zero address, and lends its zone to a link-local one. */
export function endpointOf(
  field: Buffer,
  port: number,
  version: 4 | 6,
  ofControl: Endpoint,
): Endpoint {
  const address = decodeAddress(field, version) ?? withoutZone(ofControl.address);
  const range = ipaddr.parse(address).range();
  const endpoint = Endpoint.parse(address, port);
  if (endpoint.isIPv4 !== (version === 4) || range === 'multicast' || range === 'broadcast') {
    throw unsupported(`${address} as an IPv${version} unicast address`);
  }
  if (range === 'linkLocal' && version === 6) endpoint.zone = ofControl.zone;
  return endpoint;
}

export function checkThirdParty(target: Endpoint, policy: ThirdPartyPolicy): void {
  const asked = `it asked for test packets to go to ${target.address}`;
  if (!policy.allowsThirdParty) {
    const remedy = 'use zero addresses across NAT, or set allow-third-party';
    throw new Refusal('third-party', `${asked}; ${remedy}`);
  }
  if (!policy.allows(target)) throw new Refusal('not-allowed', `${asked}, outside allow-prefix`);
}

export function unsupported(what: string): Refusal {
  return new Refusal('bad-request', `it asked for ${what}`, Accept.notSupported);
}

export function refusalOfBind({ code, message }: NodeJS.ErrnoException): Refusal {
  if (code === 'EADDRNOTAVAIL' || code === 'EINVAL') {
    return new Refusal('bad-request', message, Accept.notSupported);
  }
  if (code === 'EADDRINUSE' || code === 'EMFILE' || code === 'ENFILE') {
    return new Refusal('no-port', message, Accept.temporaryLimit);
  }
  return new Refusal('internal-error', message, Accept.internalError);
}
