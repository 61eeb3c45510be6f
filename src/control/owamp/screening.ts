import type { Endpoint } from '../../socket/index.js';
import { Accept } from '../../wire/control/accept.js';
import { dscpOf } from '../../wire/control/request-session.js';
import { twampLayout } from '../../wire/layout.js';
import { secondsBetween, secondsOf } from '../../wire/owamp/fixed-point.js';
import { cycleOf, SlotType } from '../../wire/owamp/schedule.js';
import { ntpNow } from '../clock.js';
import { Refusal } from '../errors.js';
import {
  checkPacketSize,
  checkThirdParty,
  endpointOf,
  unsupported,
  type ThirdPartyPolicy,
} from '../requests.js';
import type { Setup } from '../setup.js';
import { variantOf } from '../twamp/test-format.js';
import type { Request } from './messages.js';

const longestTimeout = 600;

/** A Start Time further in the past than this comes from a wrong clock. */
const longestDelay = 60;

/** IP and UDP. */
const headerOctets = { 4: 28, 6: 48 };

export interface ScreeningPolicy extends ThirdPartyPolicy {
  /** Seconds from the request to its last packet. */
  maxDuration: number;
}

/** A request that can be served, with its zero addresses filled in. */
export interface Screened {
  near: Endpoint;
  far: Endpoint;
  dscp: number;
  /** Kilobits a second. */
  bandwidth: number;
}

/** Judges a Request-Session (RFC 4656 section 3.5) before anything is allocated for it. */
export function screen(request: Request, setup: Setup, policy: ScreeningPolicy): Screened {
  const { ipVersion, confSender: sends, confReceiver: receives, paddingLength } = request;
  const dscp = sends ? dscpOf(request.typeP) : 0;
  const { senderSize } = twampLayout(variantOf(setup.mode));
  if (ipVersion !== 4 && ipVersion !== 6) throw unsupported(`IP version ${ipVersion}`);
  if (sends === receives) throw unsupported('both or neither of Conf-Sender and Conf-Receiver');
  if (dscp === undefined) throw unsupported('a Type-P other than a DSCP');
  checkPacketSize(senderSize, paddingLength);
  checkSchedule(request);
  checkTimes(request, policy);

  const { local, remote } = setup.connection;
  const sender = endpointOf(
    request.senderAddress,
    request.senderPort,
    ipVersion,
    sends ? local : remote,
  );
  const receiver = endpointOf(
    request.receiverAddress,
    request.receiverPort,
    ipVersion,
    sends ? remote : local,
  );
  if (sends) checkReceiver(receiver, setup, policy);
  const bandwidth = bandwidthOf(request, headerOctets[ipVersion] + senderSize + paddingLength);
  return { near: sends ? sender : receiver, far: sends ? receiver : sender, dscp, bandwidth };
}

function checkSchedule({ slots, packets }: Request): void {
  const types: number[] = Object.values(SlotType);
  if (packets === 0 || slots.length === 0) throw unsupported('a session without packets or slots');
  if (slots.some(({ type }) => !types.includes(type))) throw unsupported('an unknown Slot Type');
}

function checkTimes(
  { slots, packets, startTime, timeout }: Request,
  { maxDuration }: ScreeningPolicy,
): void {
  const lead = secondsBetween(ntpNow(), startTime);
  const whole = cycleOf(slots) * BigInt(Math.floor(packets / slots.length));
  const duration = lead + secondsOf(whole + cycleOf(slots.slice(0, packets % slots.length)));
  if (timeout === 0n) throw unsupported('a Timeout of zero');
  if (lead < -longestDelay) {
    throw unsupported(`a Start Time ${Math.round(-lead)} s ago; check both clocks`);
  }
  if (secondsOf(timeout) > longestTimeout) throw tooLong(`a Timeout above ${longestTimeout} s`);
  if (duration > maxDuration) {
    throw tooLong(
      `a session that ends in ${Math.round(duration)} s, above max-one-way-duration (${maxDuration})`,
    );
  }
}

const tooLong = (what: string): Refusal =>
  new Refusal('duration-limit', `it asked for ${what}`, Accept.permanentLimit);

/** A client with no key could otherwise aim the server at anyone (RFC 4656 section 6.2). */
function checkReceiver(
  receiver: Endpoint,
  { connection, keyed }: Setup,
  policy: ThirdPartyPolicy,
): void {
  if (receiver.port === 0) throw unsupported('packets to port 0');
  if (receiver.hasAddressOf(connection.remote)) return;
  if (keyed) return checkThirdParty(receiver, policy);
  throw new Refusal(
    'third-party',
    `it asked in open mode for test packets to go to ${receiver.address}`,
  );
}

/** A round of the slots counts as a second at most, so a long pause cannot hide a burst. */
function bandwidthOf({ slots }: Request, packetOctets: number): number {
  return Math.ceil(
    (8 * packetOctets * slots.length) / 1000 / Math.min(secondsOf(cycleOf(slots)), 1),
  );
}
