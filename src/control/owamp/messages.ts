// The messages of variable length that both ends write or read. No count is used unchecked.
import { Accept } from '../../wire/control/accept.js';
import { requestSession, type RequestSession } from '../../wire/control/request-session.js';
import { stopSessions } from '../../wire/control/stop-sessions.js';
import { blockSize } from '../../wire/keys.js';
import { decodeItems, encodeItems, paddedSize } from '../../wire/owamp/items.js';
import { slot, type Slot } from '../../wire/owamp/schedule.js';
import {
  descriptionHead,
  encodeDescription,
  isPossible,
  skipRange,
  type Sending,
  type SessionDescription,
} from '../../wire/owamp/session-description.js';
import { Refusal } from '../errors.js';
import type { Setup } from '../setup.js';
import type { TestSession } from './test-session.js';

export const mostSlots = 1024;

/** Request-Session with its schedule (RFC 4656 section 3.5). */
export interface Request extends RequestSession {
  slots: Slot[];
}

/** Its two parts, each of which has an HMAC. */
export const encodeRequest = (request: Request): Buffer[] => [
  requestSession.encode(request),
  encodeItems(slot, request.slots),
];

/** After a `Refusal` the rest of the message is unread, so the connection must end. */
export async function readRequest({ channel, connection }: Setup, head?: Buffer): Promise<Request> {
  const request = await channel.receive(requestSession, head);
  const count = request.scheduleSlots;
  if (count > mostSlots) {
    const message = `a schedule from ${connection.remote.address} has ${count} slots; the most is ${mostSlots}`;
    throw new Refusal('bad-request', message, Accept.permanentLimit);
  }
  return {
    ...request,
    slots: decodeItems(slot, await channel.readVerified(count * slot.size), count),
  };
}

/** Stop-Sessions (section 3.8), with what was sent of each session that it was read for. */
export interface Stop {
  accept: Accept;
  sendings: Map<TestSession, Sending>;
}

export function encodeStop(accept: Accept, descriptions: SessionDescription[]): Buffer {
  const head = stopSessions.encode({ accept, sessions: descriptions.length });
  return Buffer.concat([head, ...descriptions.map(encodeDescription)]);
}

/** It must describe exactly the sessions that this end receives. */
export async function readStop(
  setup: Setup,
  head: Buffer,
  received: readonly TestSession[],
): Promise<Stop> {
  const { accept, sessions } = stopSessions.decode(head);
  if (sessions !== received.length) {
    throw badStop(setup, `${sessions} sessions, not ${received.length}`);
  }
  const undescribed = new Map(received.map((session) => [session.sid.toString('hex'), session]));
  const sendings = new Map<TestSession, Sending>();
  while (undescribed.size > 0) sendings.set(...(await readDescription(setup, undescribed)));
  await setup.channel.readVerified(0);
  return { accept, sendings };
}

async function readDescription(
  setup: Setup,
  undescribed: Map<string, TestSession>,
): Promise<[TestSession, Sending]> {
  const { channel } = setup;
  const start = await channel.readUnverified(2 * blockSize);
  const { sid, nextSequence, ranges } = descriptionHead.decode(start);
  const session = undescribed.get(sid.toString('hex'));
  if (!session) throw badStop(setup, 'a session that is not running');
  undescribed.delete(sid.toString('hex'));
  if (ranges > session.packets) {
    throw badStop(setup, `${ranges} skip ranges in ${session.packets} packets`);
  }

  const size = paddedSize(descriptionHead.size + ranges * skipRange.size);
  const bytes = Buffer.concat([start, await channel.readUnverified(size - start.length)]);
  const skipRanges = decodeItems(skipRange, bytes.subarray(descriptionHead.size), ranges);
  const sending = { nextSequence, skipRanges };
  if (!isPossible(sending, session.packets)) {
    throw badStop(setup, 'packets that the session does not have');
  }
  return [session, sending];
}

function badStop({ connection }: Setup, what: string): Refusal {
  return new Refusal(
    'bad-command',
    `Stop-Sessions from ${connection.remote.address} describes ${what}`,
  );
}
