import type { Endpoint } from '../../../socket/index.js';
import { Accept } from '../../../wire/control/accept.js';
import { dscpOf } from '../../../wire/control/request-session.js';
import { twampLayout } from '../../../wire/layout.js';
import { secondsBetween, secondsOf } from '../../../wire/owamp/fixed-point.js';
import { cycleOf, SlotType } from '../../../wire/owamp/schedule.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { ntpNow } from '../../common/clock.js';
import { Refusal } from '../../common/errors.js';
import {
  checkPacketSize,
  checkThirdParty,
  requestedEndpoint,
  unsupportedRequest,
  type ThirdPartyPolicy,
} from '../../common/request-checks.js';
import { variantOf } from '../../common/test-format.js';
import type { OwampRequest } from '../common/messages.js';

const maxTimeoutSeconds = 600;

/** A Start Time further in the past than this comes from a wrong clock. */
const maxStartDelaySeconds = 60;

/** The size of the IP and UDP headers, by IP version. */
const headerOctets = { 4: 28, 6: 48 };

export interface OwampRequestPolicy extends ThirdPartyPolicy {
  /** The longest time from a request to its last packet. */
  maxDurationSeconds: number;
}

/** An acceptable request, with zero addresses filled in. `own` is the server's test endpoint. */
export interface CheckedOwampRequest {
  own: Endpoint;
  peer: Endpoint;
  dscp: number;
  bandwidthKbps: number;
}

/**
 * Checks a Request-Session (RFC 4656 section 3.5) before anything is allocated for it. Throws a
 * `Refusal`.
 */
export function checkOwampRequest(
  request: OwampRequest,
  setup: ConnectionSetup,
  policy: OwampRequestPolicy,
): CheckedOwampRequest {
  const { ipVersion, confSender: sends, confReceiver: receives, paddingLength } = request;
  const dscp = sends ? dscpOf(request.typeP) : 0;
  const { senderSize } = twampLayout(variantOf(setup.mode));
  if (ipVersion !== 4 && ipVersion !== 6) throw unsupportedRequest(`IP version ${ipVersion}`);
  if (sends === receives) {
    throw unsupportedRequest('both or neither of Conf-Sender and Conf-Receiver');
  }
  if (dscp === undefined) throw unsupportedRequest('a Type-P other than a DSCP');
  checkPacketSize(senderSize, paddingLength);
  checkSchedule(request);
  checkTimes(request, policy);

  const { local, remote } = setup.connection;
  const sender = requestedEndpoint(
    request.senderAddress,
    request.senderPort,
    ipVersion,
    sends ? local : remote,
  );
  const receiver = requestedEndpoint(
    request.receiverAddress,
    request.receiverPort,
    ipVersion,
    sends ? remote : local,
  );
  if (sends) checkReceiver(receiver, setup, policy);
  const bandwidthKbps = bandwidthKbpsOf(
    request,
    headerOctets[ipVersion] + senderSize + paddingLength,
  );
  return { own: sends ? sender : receiver, peer: sends ? receiver : sender, dscp, bandwidthKbps };
}

function checkSchedule({ slots, packets }: OwampRequest): void {
  const types: number[] = Object.values(SlotType);
  if (packets === 0 || slots.length === 0) {
    throw unsupportedRequest('a session without packets or slots');
  }
  if (slots.some(({ type }) => !types.includes(type))) {
    throw unsupportedRequest('an unknown Slot Type');
  }
}

function checkTimes(
  { slots, packets, startTime, timeout }: OwampRequest,
  { maxDurationSeconds }: OwampRequestPolicy,
): void {
  const leadSeconds = secondsBetween(ntpNow(), startTime);
  const whole = cycleOf(slots) * BigInt(Math.floor(packets / slots.length));
  const durationSeconds =
    leadSeconds + secondsOf(whole + cycleOf(slots.slice(0, packets % slots.length)));
  if (timeout === 0n) throw unsupportedRequest('a Timeout of zero');
  if (leadSeconds < -maxStartDelaySeconds) {
    throw unsupportedRequest(`a Start Time ${Math.round(-leadSeconds)} s ago; check both clocks`);
  }
  if (secondsOf(timeout) > maxTimeoutSeconds) {
    throw tooLong(`a Timeout above ${maxTimeoutSeconds} s`);
  }
  if (durationSeconds > maxDurationSeconds) {
    throw tooLong(
      `a session that ends in ${Math.round(durationSeconds)} s, above max-one-way-duration (${maxDurationSeconds})`,
    );
  }
}

const tooLong = (what: string): Refusal =>
  new Refusal('duration-limit', `it asked for ${what}`, Accept.permanentLimit);

/**
 * Only a client with a key may name a third party, or anyone could use the server to flood a host
 * (RFC 4656 section 6.2).
 */
function checkReceiver(
  receiver: Endpoint,
  { connection, keyed }: ConnectionSetup,
  policy: ThirdPartyPolicy,
): void {
  if (receiver.port === 0) throw unsupportedRequest('packets to port 0');
  if (receiver.hasAddressOf(connection.remote)) return;
  if (keyed) return checkThirdParty(receiver, policy);
  throw new Refusal(
    'third-party',
    `it asked in open mode for test packets to go to ${receiver.address}`,
  );
}

/** One cycle of the slots counts as a second at most, so that a long pause cannot hide a burst. */
function bandwidthKbpsOf({ slots }: OwampRequest, packetOctets: number): number {
  return Math.ceil(
    (8 * packetOctets * slots.length) / 1000 / Math.min(secondsOf(cycleOf(slots)), 1),
  );
}
