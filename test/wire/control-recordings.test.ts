import { describe, expect, test } from 'vitest';
import { acceptSession } from '../../src/wire/control/accept-session.js';
import { requestSession } from '../../src/wire/control/request-session.js';
import { serverGreeting } from '../../src/wire/control/server-greeting.js';
import { serverStart, serverStartTime } from '../../src/wire/control/server-start.js';
import { setUpResponse } from '../../src/wire/control/set-up-response.js';
import { startAck, startSessions } from '../../src/wire/control/start-sessions.js';
import { stopSessions } from '../../src/wire/control/stop-sessions.js';
import { createOpener, createSealer, unprotected } from '../../src/wire/control/stream-cipher.js';
import { deriveTestKeys, deriveTokenKey, openToken, sealToken } from '../../src/wire/keys.js';
import { loadCapture, loadCaptures } from '../support/captures.js';

/** Decodes both streams with nothing but the pass-phrase, and writes them again. */
async function replay({ clientStream, serverStream }, passPhrase = 'correct horse') {
  const greeting = serverGreeting.decode(serverStream);
  const response = setUpResponse.decode(clientStream);
  const start = serverStart.decode(serverStream.subarray(serverGreeting.size));
  const tokenKey = await deriveTokenKey(Buffer.from(passPhrase), greeting.salt, greeting.count);
  const token = response.mode === 1 ? undefined : openToken(response.token, tokenKey);

  function direction(stream, iv, clear) {
    const opener = token ? createOpener(token.keys, iv) : unprotected;
    const sealer = token ? createSealer(token.keys, iv) : unprotected;
    const result = { values: [], verified: [], written: Buffer.concat(clear), pass };
    const take = (size) => stream.subarray(result.written.length, result.written.length + size);
    const put = (bytes) => (result.written = Buffer.concat([result.written, bytes]));
    function pass(message, { hasHmac = true } = {}) {
      result.values.push(message.decode(opener.open(take(message.size))));
      put(sealer.seal(message.encode(result.values.at(-1))));
      if (!hasHmac) return;
      result.verified.push(opener.verify(take(16)));
      put(sealer.sign());
    }
    return result;
  }

  const resealed = token ? { ...response, token: sealToken(token, tokenKey) } : response;
  const client = direction(clientStream, response.clientIv, [setUpResponse.encode(resealed)]);
  for (const message of [requestSession, startSessions, stopSessions]) client.pass(message);
  const clear = [serverGreeting.encode(greeting), serverStart.encode(start)];
  const server = direction(serverStream, start.serverIv, clear);
  server.pass(serverStartTime, { hasHmac: false });
  for (const message of [acceptSession, startAck]) server.pass(message);
  return { greeting, response, token, client, server };
}

const captures = loadCaptures('twamp');

test('there are recordings of all four modes', () => {
  expect(new Set(captures.map(({ mode }) => mode))).toEqual(new Set([1, 2, 4, 8]));
});

describe.each(captures)('$name', (capture) => {
  test('verifies, and is written again to the same bytes', async () => {
    const { client, server } = await replay(capture);
    expect([...client.verified, ...server.verified]).toEqual([true, true, true, true, true]);
    expect(client.written.toString('hex')).toBe(capture.clientStream.toString('hex'));
    expect(server.written.toString('hex')).toBe(capture.serverStream.toString('hex'));
  });

  test('decodes to the session that was run', async () => {
    const { response, client, server } = await replay(capture);
    const [{ sid, padding, startTime, packets }] = capture.sessions;
    expect(response.mode).toBe(capture.mode);
    expect(client.values[0]).toMatchObject({
      ipVersion: 4,
      paddingLength: padding,
      startTime: startTime.readBigUInt64BE(),
      typeP: packets[0].dscp * 2 ** 24,
    });
    expect(server.values[1]).toMatchObject({ accept: 0, sid });
    expect(client.values[2]).toEqual({ accept: 0, sessions: 1 });
  });
});

test.each(['twamp-authenticated', 'twamp-encrypted'])('%s yields its test keys', async (name) => {
  const capture = loadCapture(name);
  const { greeting, response, token } = await replay(capture);
  const [{ sid, testAesKey, testHmacKey }] = capture.sessions;
  expect(response.keyId).toBe('probe');
  expect(token.challenge).toEqual(greeting.challenge);
  expect(deriveTestKeys(token.keys, sid)).toEqual({ aes: testAesKey, hmac: testHmacKey });
});

test('another pass-phrase verifies nothing', async () => {
  const { client, server } = await replay(loadCapture('twamp-mixed'), 'wrong horse');
  expect([...client.verified, ...server.verified]).not.toContain(true);
});

test('the first HMAC of the server covers the end of Server-Start', async () => {
  const capture = loadCapture('twamp-encrypted');
  capture.serverStream[serverGreeting.size + 16] ^= 1;
  expect((await replay(capture)).server.verified).toEqual([false, true]);
});
