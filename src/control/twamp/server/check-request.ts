import type { Endpoint } from '../../../socket/index.js';
import { TwampCommand } from '../../../wire/control/commands.js';
import { hasAnyMode, Mode } from '../../../wire/control/modes.js';
import { dscpOf, type RequestSession } from '../../../wire/control/request-session.js';
import { paddingForEqualSizes, twampLayout } from '../../../wire/layout.js';
import type { ConnectionSetup } from '../../common/channel.js';
import {
  checkPacketSize,
  checkThirdParty,
  requestedEndpoint,
  unsupportedRequest,
  type ThirdPartyPolicy,
} from '../../common/request-checks.js';
import { variantOf } from '../../common/test-format.js';

/** The endpoints and DSCP of an acceptable request, with zero addresses filled in. */
export interface CheckedTwampRequest {
  sender: Endpoint;
  reflector: Endpoint;
  dscp: number;
}

/**
 * Checks a Request-TW-Session (RFC 5357 section 3.5) before anything is allocated for it. Throws a
 * `Refusal`.
 */
export function checkTwampRequest(
  request: RequestSession,
  setup: ConnectionSetup,
  policy: ThirdPartyPolicy,
): CheckedTwampRequest {
  const { ipVersion } = request;
  const dscp = dscpOf(request.typeP);
  if (ipVersion !== 4 && ipVersion !== 6) throw unsupportedRequest(`IP version ${ipVersion}`);
  if (request.confSender || request.confReceiver) {
    throw unsupportedRequest('Conf-Sender or Conf-Receiver');
  }
  if (dscp === undefined) throw unsupportedRequest('a Type-P other than a DSCP');
  checkPadding(request, setup.mode);

  const { local, remote } = setup.connection;
  const sender = requestedEndpoint(request.senderAddress, request.senderPort, ipVersion, remote);
  const reflector = requestedEndpoint(
    request.receiverAddress,
    request.receiverPort,
    ipVersion,
    local,
  );
  if (!sender.hasAddressOf(remote)) checkThirdParty(sender, policy);
  return { sender, reflector, dscp };
}

export const isMicroRequest = ({ command }: RequestSession): boolean =>
  command === TwampCommand.requestTwMicroSessions;

function checkPadding(request: RequestSession, mode: number): void {
  const { paddingLength, paddingToReflect } = request;
  const layout = twampLayout(variantOf(mode, isMicroRequest(request)));
  checkPacketSize(layout.senderSize, paddingLength);
  // RFC 6038 section 4.3: the octets to reflect must survive the reflector's truncation of the
  // padding.
  const needed = paddingForEqualSizes(layout) + paddingToReflect;
  if (hasAnyMode(mode, Mode.reflectOctets) && paddingLength < needed) {
    throw unsupportedRequest(
      `${paddingLength} octets of padding where Reflect Octets needs ${needed}`,
    );
  }
}
