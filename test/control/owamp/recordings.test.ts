// perfSONAR's owping and owampd, read by our own server's and client's code from the pass-phrase.
import { describe, expect, test } from 'vitest';
import { Channel } from '../../../src/control/common/channel.js';
import { OwampClient } from '../../../src/control/owamp/client/client.js';
import {
  encodeRequest,
  encodeStop,
  readRequest,
  readStop,
} from '../../../src/control/owamp/common/messages.js';
import { Timetable } from '../../../src/control/owamp/common/test-session.js';
import { testFormatOf } from '../../../src/control/common/test-format.js';
import { openSessionCiphers } from '../../../src/engine/common/session-ciphers.js';
import { acceptSession } from '../../../src/wire/control/accept-session.js';
import { serverGreeting } from '../../../src/wire/control/server-greeting.js';
import { serverStart } from '../../../src/wire/control/server-start.js';
import { setUpResponse } from '../../../src/wire/control/set-up-response.js';
import { startAck, startSessions } from '../../../src/wire/control/start-sessions.js';
import {
  createOpener,
  createSealer,
  unprotected,
} from '../../../src/wire/control/stream-cipher.js';
import { deriveTokenKey, openToken } from '../../../src/wire/keys.js';
import { twampLayout } from '../../../src/wire/layout.js';
import { fetchSession, wholeSession } from '../../../src/wire/owamp/fetch-session.js';
import { secondsBetween } from '../../../src/wire/owamp/fixed-point.js';
import { waitsOf } from '../../../src/wire/owamp/schedule.js';
import { loadCapture, loadCaptures } from '../../support/captures.js';

/** An end that reads a recorded stream, and keeps what it writes. */
function endOf(stream, mode, keys, [readIv, writeIv]) {
  const written = [];
  const connection = {
    remote: { address: 'the recording' },
    read: async (size) => [stream.subarray(0, size), (stream = stream.subarray(size))][0],
    write: async (bytes) => void written.push(bytes),
    within: (_ms, _late, work) => work(),
  };
  const ciphers = keys
    ? [createSealer(keys, writeIv), createOpener(keys, readIv)]
    : [unprotected, unprotected];
  const channel = new Channel(connection, ...ciphers);
  return {
    connection,
    channel,
    mode,
    keyed: keys && { keys },
    written,
    unread: () => stream.length,
  };
}

async function replay({ clientStream, serverStream }, passPhrase = 'correct horse') {
  const { salt, count } = serverGreeting.decode(serverStream);
  const { mode, token, clientIv } = setUpResponse.decode(clientStream);
  const { serverIv } = serverStart.decode(serverStream.subarray(64));
  const tokenKey = await deriveTokenKey(Buffer.from(passPhrase), salt, count);
  const keys = mode === 1 ? undefined : openToken(token, tokenKey).keys;
  const server = endOf(clientStream.subarray(164), mode, keys, [clientIv, serverIv]);
  const client = endOf(serverStream.subarray(96), mode, keys, [serverIv, clientIv]);
  await client.channel.readUnverified(16);

  const sessions = [];
  for (let asked = 0; asked < 2; asked++) {
    const request = await readRequest(server);
    await client.channel.send(...encodeRequest(request));
    const { sid } = await client.channel.receive(acceptSession);
    sessions.push(request.confReceiver ? { ...request, sid } : request);
  }
  const [to, from] = sessions;
  await server.channel.receive(startSessions);
  await client.channel.send(startSessions.encode());
  await client.channel.receive(startAck);

  const stop = await readStop(server, await server.channel.readUnverified(16), [to]);
  await client.channel.send(
    encodeStop(stop.accept, [{ sid: to.sid, ...stop.sentBySession.get(to) }]),
  );
  const { sentBySession } = await new OwampClient(client).readStop([from]);
  const fetch = await server.channel.receive(fetchSession);
  const records = await new OwampClient(client).fetch(to, wholeSession);
  return {
    client,
    server,
    sessions,
    fetch,
    records,
    sent: [stop.sentBySession.get(to), sentBySession.get(from)],
  };
}

const captures = loadCaptures('owamp');

test('there are recordings of all three modes', () => {
  expect(captures.map(({ mode }) => mode).sort()).toEqual([1, 2, 4]);
});

describe.each(captures)('$name', (capture) => {
  test("both streams verify to their ends, and the client's is written again", async () => {
    const { client, server, fetch, sent } = await replay(capture);
    expect([client.unread(), server.unread()]).toEqual([0, 0]);
    expect(Buffer.concat(client.written)).toEqual(capture.clientStream.subarray(164));
    expect(fetch).toEqual({ ...wholeSession, sid: capture.sessions[0].sid });
    expect(sent).toEqual(Array(2).fill({ nextSequence: 5, skipRanges: [] }));
  });

  test.each([0, 1])(
    'session %i has the recorded Poisson steps, and its packets left on them',
    async (index) => {
      const { client, sessions } = await replay(capture);
      const [session, recorded] = [sessions[index], capture.sessions[index]];
      const waits = waitsOf(session.slots, session.sid);
      const steps = recorded.packets.map(() => waits.next().value.toString(16).padStart(16, '0'));
      expect(steps).toEqual(recorded.poissonDeltas);

      const format = testFormatOf(client, session.sid);
      const layout = twampLayout(format);
      const keyed = openSessionCiphers(format, layout);
      const lateness = recorded.packets.map(({ wire }, sequence) => {
        const packet = Buffer.from(wire);
        expect(keyed?.request.open(packet) ?? capture.mode === 1).toBe(true);
        expect(packet.readUInt32BE(0)).toBe(sequence);
        return (
          1e6 *
          secondsBetween(
            new Timetable(session).timeOf(sequence),
            packet.readBigUInt64BE(layout.timestamp),
          )
        );
      });
      keyed?.close();
      expect(lateness).toEqual(recorded.sentAfterScheduleUs.map((us) => expect.closeTo(us, -0.4)));
    },
  );

  test('the fetched records hold the timestamps of the packets on the wire', async () => {
    const { records } = await replay(capture);
    const at = capture.mode === 1 ? 4 : 16;
    expect(records).toMatchObject(
      capture.sessions[0].packets.map(({ plain, ttl }, sequence) => ({
        sequence,
        ttl,
        sendTime: plain.readBigUInt64BE(at),
        sendEstimate: plain.readUInt16BE(at + 8),
      })),
    );
  });
});

test('another pass-phrase verifies nothing', async () => {
  await expect(replay(loadCapture('owamp-encrypted'), 'wrong horse')).rejects.toThrow(
    'failed its HMAC',
  );
});

test('an altered record fails the last HMAC', async () => {
  const capture = loadCapture('owamp-authenticated');
  capture.serverStream[capture.serverStream.length - 60] ^= 1;
  await expect(replay(capture)).rejects.toThrow('failed its HMAC');
});
