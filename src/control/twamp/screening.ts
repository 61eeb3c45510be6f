import ipaddr from 'ipaddr.js';
import { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import { decodeAddress, withoutZone } from '../../wire/control/address.js';
import { hasAny, Mode } from '../../wire/control/modes.js';
import { dscpOf, type RequestSession } from '../../wire/control/request-session.js';
import { paddingForEqualSizes, twampLayout } from '../../wire/layout.js';
import { Refusal } from '../errors.js';
import type { Setup } from '../setup.js';
import { variantOf } from './test-format.js';

/** The largest UDP payload over IPv4. */
const longestPacket = 65_507;

export interface SenderPolicy {
  allows(source: Endpoint): boolean;
  /** Whether replies may go to another address than the control peer's. */
  allowsThirdParty: boolean;
}

/** A request that can be served, with its zero addresses filled in. */
export interface Screened {
  sender: Endpoint;
  reflector: Endpoint;
  dscp: number;
}

/** Judges a Request-TW-Session (RFC 5357 section 3.5) before anything is allocated for it. */
export function screen(request: RequestSession, setup: Setup, policy: SenderPolicy): Screened {
  const { ipVersion } = request;
  const dscp = dscpOf(request.typeP);
  if (ipVersion !== 4 && ipVersion !== 6) throw unsupported(`IP version ${ipVersion}`);
  if (request.confSender || request.confReceiver) throw unsupported('Conf-Sender or Conf-Receiver');
  if (dscp === undefined) throw unsupported('a Type-P other than a DSCP');
  checkPadding(request, setup.mode);

  const { local, remote } = setup.connection;
  const sender = endpointOf(request.senderAddress, request.senderPort, ipVersion, remote);
  const reflector = endpointOf(request.receiverAddress, request.receiverPort, ipVersion, local);
  if (!sender.hasAddressOf(remote)) checkThirdParty(sender, policy);
  return { sender, reflector, dscp };
}

function checkPadding({ paddingLength, paddingToReflect }: RequestSession, mode: number): void {
  const layout = twampLayout(variantOf(mode));
  if (layout.senderSize + paddingLength > longestPacket) {
    const message = `it asked for ${paddingLength} octets of padding, which no packet can hold`;
    throw new Refusal('bad-request', message, Accept.permanentLimit);
  }
  // RFC 6038 section 4.3: what is to be reflected must be left once the padding is truncated.
  const needed = paddingForEqualSizes(layout) + paddingToReflect;
  if (hasAny(mode, Mode.reflectOctets) && paddingLength < needed) {
    throw unsupported(`${paddingLength} octets of padding where Reflect Octets needs ${needed}`);
  }
}

/** `ofControl` stands in for a zero address, and lends its zone to a link-local one. */
function endpointOf(field: Buffer, port: number, version: 4 | 6, ofControl: Endpoint): Endpoint {
  const address = decodeAddress(field, version) ?? withoutZone(ofControl.address);
  const range = ipaddr.parse(address).range();
  const endpoint = Endpoint.parse(address, port);
  if (endpoint.isIPv4 !== (version === 4) || range === 'multicast' || range === 'broadcast') {
    throw unsupported(`${address} as an IPv${version} unicast address`);
  }
  if (range === 'linkLocal' && version === 6) endpoint.zone = ofControl.zone;
  return endpoint;
}

function checkThirdParty(sender: Endpoint, policy: SenderPolicy): void {
  const asked = `it asked for test packets to go to ${sender.address}`;
  if (!policy.allowsThirdParty) {
    const remedy = 'use zero addresses across NAT, or set allow-third-party';
    throw new Refusal('third-party', `${asked}; ${remedy}`);
  }
  if (!policy.allows(sender)) throw new Refusal('not-allowed', `${asked}, outside allow-prefix`);
}

function unsupported(what: string): Refusal {
  return new Refusal('bad-request', `it asked for ${what}`, Accept.notSupported);
}
