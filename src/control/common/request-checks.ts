// The checks of a client's commands, and the refusals, that the TWAMP and OWAMP servers share.
import ipaddr from 'ipaddr.js';
import { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import { decodeAddress, withoutZone } from '../../wire/control/address.js';
import { Refusal } from './errors.js';

/** The largest UDP payload over IPv4. */
const maxPacketSize = 65_507;

export interface ThirdPartyPolicy {
  allows(source: Endpoint): boolean;
  /** Whether test packets may go to another address than the control peer's. */
  allowsThirdParty: boolean;
}

export function checkPacketSize(headerSize: number, paddingLength: number): void {
  if (headerSize + paddingLength > maxPacketSize) {
    const message = `it asked for ${paddingLength} octets of padding, which no packet can hold`;
    throw new Refusal('bad-request', message, Accept.permanentLimit);
  }
}

/**
 * Decodes an address field of a request. A zero address means that of `controlEndpoint`, and a
 * link-local address takes its zone.
 */
export function requestedEndpoint(
  field: Buffer,
  port: number,
  version: 4 | 6,
  controlEndpoint: Endpoint,
): Endpoint {
  const address = decodeAddress(field, version) ?? withoutZone(controlEndpoint.address);
  const range = ipaddr.parse(address).range();
  const endpoint = Endpoint.parse(address, port);
  if (endpoint.isIPv4 !== (version === 4) || range === 'multicast' || range === 'broadcast') {
    throw unsupportedRequest(`${address} as an IPv${version} unicast address`);
  }
  if (range === 'linkLocal' && version === 6) endpoint.zone = controlEndpoint.zone;
  return endpoint;
}

/** Checks a request to send test packets to an address other than the control peer's. */
export function checkThirdParty(target: Endpoint, policy: ThirdPartyPolicy): void {
  const asked = `it asked for test packets to go to ${target.address}`;
  if (!policy.allowsThirdParty) {
    const remedy = 'use zero addresses across NAT, or set allow-third-party';
    throw new Refusal('third-party', `${asked}; ${remedy}`);
  }
  if (!policy.allows(target)) throw new Refusal('not-allowed', `${asked}, outside allow-prefix`);
}

export function unsupportedRequest(what: string): Refusal {
  return new Refusal('bad-request', `it asked for ${what}`, Accept.notSupported);
}

/** An unknown command has an unknown length, so the connection cannot continue after it. */
export function unexpectedCommand(command: number): Refusal {
  return new Refusal('bad-command', `it sent the unexpected command ${command}`);
}

export function servwaitExpired(servwaitMs: number): Refusal {
  return new Refusal('servwait', `it was idle for ${servwaitMs / 1000} s`);
}

/** The refusal for a test port that could not be bound. */
export function refusalOfBind({ code, message }: NodeJS.ErrnoException): Refusal {
  if (code === 'EADDRNOTAVAIL' || code === 'EINVAL') {
    return new Refusal('bad-request', message, Accept.notSupported);
  }
  if (code === 'EADDRINUSE' || code === 'EMFILE' || code === 'ENFILE') {
    return new Refusal('no-port', message, Accept.temporaryLimit);
  }
  return new Refusal('internal-error', message, Accept.internalError);
}
