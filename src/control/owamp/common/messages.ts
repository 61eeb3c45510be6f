// The OWAMP-Control messages of variable length, which clients and servers both write and read.
// Every count from the peer is checked before use.
import { Accept } from '../../../wire/control/accept.js';
import { requestSession, type RequestSession } from '../../../wire/control/request-session.js';
import { stopSessions } from '../../../wire/control/stop-sessions.js';
import { blockSize } from '../../../wire/keys.js';
import { decodeItems, encodeItems, paddedSize } from '../../../wire/owamp/items.js';
import { slot, type Slot } from '../../../wire/owamp/schedule.js';
import {
  areSkipRangesValid,
  descriptionHead,
  encodeDescription,
  skipRange,
  type SentPackets,
  type SessionDescription,
} from '../../../wire/owamp/session-description.js';
import type { ConnectionSetup } from '../../common/channel.js';
import { Refusal } from '../../common/errors.js';
import type { OwampSessionSpec } from './test-session.js';

export const maxSlots = 1024;

/** Request-Session with its schedule (RFC 4656 section 3.5). */
export interface OwampRequest extends RequestSession {
  slots: Slot[];
}

/** Returns the request's two parts, each of which gets its own HMAC. */
export const encodeRequest = (request: OwampRequest): Buffer[] => [
  requestSession.encode(request),
  encodeItems(slot, request.slots),
];

/** After a `Refusal` the rest of the message is unread, so the caller must close the connection. */
export async function readRequest(
  { channel, connection }: ConnectionSetup,
  head?: Buffer,
): Promise<OwampRequest> {
  const request = await channel.receive(requestSession, head);
  const count = request.scheduleSlots;
  if (count > maxSlots) {
    const message = `a schedule from ${connection.remote.address} has ${count} slots; the most is ${maxSlots}`;
    throw new Refusal('bad-request', message, Accept.permanentLimit);
  }
  return {
    ...request,
    slots: decodeItems(slot, await channel.readVerified(count * slot.size), count),
  };
}

/** A peer's Stop-Sessions (RFC 4656 section 3.8), with what the peer sent in each session. */
export interface OwampStop {
  accept: Accept;
  sentBySession: Map<OwampSessionSpec, SentPackets>;
}

export function encodeStop(accept: Accept, descriptions: SessionDescription[]): Buffer {
  const head = stopSessions.encode({ accept, sessions: descriptions.length });
  return Buffer.concat([head, ...descriptions.map(encodeDescription)]);
}

/** Reads a Stop-Sessions, which must describe exactly the sessions in `received`. */
export async function readStop(
  setup: ConnectionSetup,
  head: Buffer,
  received: readonly OwampSessionSpec[],
): Promise<OwampStop> {
  const { accept, sessions } = stopSessions.decode(head);
  if (sessions !== received.length) {
    throw badStop(setup, `${sessions} sessions, not ${received.length}`);
  }
  const undescribed = new Map(received.map((session) => [session.sid.toString('hex'), session]));
  const sentBySession = new Map<OwampSessionSpec, SentPackets>();
  while (undescribed.size > 0) sentBySession.set(...(await readDescription(setup, undescribed)));
  await setup.channel.readVerified(0);
  return { accept, sentBySession };
}

async function readDescription(
  setup: ConnectionSetup,
  undescribed: Map<string, OwampSessionSpec>,
): Promise<[OwampSessionSpec, SentPackets]> {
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
  const sentPackets = { nextSequence, skipRanges };
  if (!areSkipRangesValid(sentPackets, session.packets)) {
    throw badStop(setup, 'packets that the session does not have');
  }
  return [session, sentPackets];
}

function badStop({ connection }: ConnectionSetup, what: string): Refusal {
  return new Refusal(
    'bad-command',
    `Stop-Sessions from ${connection.remote.address} describes ${what}`,
  );
}
