import { randomBytes, timingSafeEqual } from 'node:crypto';
import { Accept } from '../../wire/control/accept.js';
import { keyedModes, Mode, registeredModes, securityModes } from '../../wire/control/modes.js';
import { serverGreeting, type ServerGreeting } from '../../wire/control/server-greeting.js';
import { serverStart, serverStartTime } from '../../wire/control/server-start.js';
import { setUpResponse, type SetUpResponse } from '../../wire/control/set-up-response.js';
import { createOpener, createSealer, unprotected } from '../../wire/control/stream-cipher.js';
import { deriveTokenKey, openToken } from '../../wire/keys.js';
import type { NtpTimestamp } from '../../wire/timestamp.js';
import type { Admission } from './admission.js';
import { Channel, type ConnectionSetup } from './channel.js';
import { Disconnected, Refusal } from './errors.js';
import type { TcpConnection } from './tcp-connection.js';

/** What a server puts in its greeting, and the keys that it accepts. */
export interface ServerOffer {
  modes: number;
  count: number;
  secretOf(keyId: string): Uint8Array | undefined;
}

/** The server's half of connection setup (RFC 4656 section 3.1). The caller closes on failure. */
export async function setUpAsServer(
  connection: TcpConnection,
  offer: ServerOffer,
  admission: Admission,
  startTime: NtpTimestamp,
): Promise<ConnectionSetup> {
  const greeting = greetingOf(offer);
  await connection.write(serverGreeting.encode(greeting));
  const response = setUpResponse.decode(await connection.read(setUpResponse.size));
  const mode = response.mode & registeredModes;
  if (response.mode === 0) throw new Disconnected('the client wants none of the modes');

  let keyed: ConnectionSetup['keyed'];
  try {
    checkMode(mode, offer.modes);
    if (mode & keyedModes) {
      const derive = (): Promise<ConnectionSetup['keyed']> =>
        authenticate(response, greeting, offer);
      keyed = await admission.deriveKey(connection.remote.address, derive);
    }
  } catch (error) {
    await refuse(connection, Refusal.from(error).accept);
    throw error;
  }

  const sealer = keyed ? createSealer(keyed.keys, keyed.serverIv) : unprotected;
  const opener = keyed ? createOpener(keyed.keys, keyed.clientIv) : unprotected;
  const serverIv = keyed?.serverIv ?? Buffer.alloc(16);
  const head = serverStart.encode({ accept: Accept.ok, serverIv });
  await connection.write(Buffer.concat([head, sealer.seal(serverStartTime.encode(startTime))]));
  const channel = new Channel(connection, sealer, opener);
  return { connection, channel, greeting, mode, keyed, serverStartTime: startTime };
}

/** A greeting with no modes tells a client that it will not be served. */
export function sendRefusingGreeting(connection: TcpConnection, offer: ServerOffer): Promise<void> {
  return connection.write(serverGreeting.encode({ ...greetingOf(offer), modes: 0 }));
}

function greetingOf({ modes, count }: ServerOffer): ServerGreeting {
  return { modes, count, challenge: randomBytes(16), salt: randomBytes(16) };
}

function checkMode(mode: number, offered: number): void {
  const security = mode & securityModes;
  const isOneMode = Object.values(Mode).includes(security);
  if (isOneMode && (mode & ~offered) === 0) return;
  const message = `it chose Mode ${mode}, and the offer was Modes ${offered}`;
  throw new Refusal('mode-not-offered', message, Accept.notSupported);
}

async function authenticate(
  { keyId, token, clientIv }: SetUpResponse,
  { challenge, salt, count }: ServerGreeting,
  offer: ServerOffer,
): Promise<ConnectionSetup['keyed']> {
  const secret = offer.secretOf(keyId);
  // A key is derived for an unknown key id too, so that timing does not reveal which ids exist.
  const opened = openToken(token, await deriveTokenKey(secret ?? randomBytes(16), salt, count));
  const name = JSON.stringify(keyId).replace(/[^\p{L}\p{N}\p{P}\p{S} ]/gu, '?');
  if (!secret) throw new Refusal('unknown-key-id', `there is no key with the id ${name}`);
  if (!timingSafeEqual(opened.challenge, challenge)) {
    throw new Refusal('wrong-key', `its pass-phrase for the key ${name} is wrong`);
  }
  return { keyId, keys: opened.keys, clientIv, serverIv: randomBytes(16) };
}

function refuse(connection: TcpConnection, accept: Accept): Promise<void> {
  const head = serverStart.encode({ accept, serverIv: Buffer.alloc(16) });
  return connection.write(Buffer.concat([head, serverStartTime.encode(0n)]));
}
