import type { Endpoint } from '../../socket/index.js';
import { hasAny, Mode } from '../../wire/control/modes.js';
import { dscpOf, type RequestSession } from '../../wire/control/request-session.js';
import { paddingForEqualSizes, twampLayout } from '../../wire/layout.js';
import {
  checkPacketSize,
  checkThirdParty,
  endpointOf,
  unsupported,
  type ThirdPartyPolicy,
} from '../requests.js';
import type { Setup } from '../setup.js';
import { isMicroRequest, variantOf } from './test-format.js';

/** A request that can be served, with its zero addresses filled in. */
export interface Screened {
  sender: Endpoint;
  reflector: Endpoint;
  dscp: number;
}

/** Judges a Request-TW-Session (RFC 5357 section 3.5) before anything is allocated for it. */
export function screen(request: RequestSession, setup: Setup, policy: ThirdPartyPolicy): Screened {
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

function checkPadding(request: RequestSession, mode: number): void {
  const { paddingLength, paddingToReflect } = request;
  const layout = twampLayout(variantOf(mode, isMicroRequest(request)));
  checkPacketSize(layout.senderSize, paddingLength);
  // RFC 6038 section 4.3: what is to be reflected must be left once the padding is truncated.
  const needed = paddingForEqualSizes(layout) + paddingToReflect;
  if (hasAny(mode, Mode.reflectOctets) && paddingLength < needed) {
    throw unsupported(`${paddingLength} octets of padding where Reflect Octets needs ${needed}`);
  }
}
