import { Accept } from '../../wire/control/accept.js';
import { fetchAck, isWhole, type FetchSession } from '../../wire/owamp/fetch-session.js';
import { encodeItems, padded } from '../../wire/owamp/items.js';
import { skipRange } from '../../wire/owamp/session-description.js';
import { Refusal } from '../errors.js';
import type { Setup } from '../setup.js';
import { encodeRequest } from './messages.js';
import type { Store } from './store.js';

/** Answers Fetch-Session (RFC 4656 section 3.9), or throws a `Refusal` before sending anything. */
export async function sendRecords(setup: Setup, store: Store, fetch: FetchSession): Promise<void> {
  const session = store.find(fetch.sid, setup);
  if (!session) throw refusal('that is unknown, invalid, expired or not its own');
  if (!session.sending && isWhole(fetch)) throw refusal('whole that is still in progress');
  if (session.refresh && !(await session.refresh()) && !session.sending) {
    throw refusal('of which this host dropped packets');
  }

  const { nextSequence = 0, skipRanges = [] } = session.sending ?? {};
  const { count, pieces } = session.select(fetch);
  const ack = fetchAck.encode({
    accept: Accept.ok,
    isFinished: session.sending !== undefined,
    nextSequence,
    ranges: skipRanges.length,
    records: count,
  });
  await setup.channel.send(
    ack,
    ...encodeRequest(session.request),
    padded(encodeItems(skipRange, skipRanges)),
  );
  await setup.channel.sendInPieces(pieces);
  if (isWhole(fetch)) store.makeSpare(session);
}

const refusal = (why: string): Refusal =>
  new Refusal('bad-fetch', `it asked to fetch a session ${why}`);
