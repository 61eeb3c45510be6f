import { randomBytes } from 'node:crypto';
import { Accept, describeAccept } from '../../wire/control/accept.js';
import { describeSecurity, hasAnyMode, keyedModes } from '../../wire/control/modes.js';
import { serverGreeting, type ServerGreeting } from '../../wire/control/server-greeting.js';
import { serverStart, serverStartTime } from '../../wire/control/server-start.js';
import { setUpResponse, unkeyedResponse } from '../../wire/control/set-up-response.js';
import { createOpener, createSealer, unprotected } from '../../wire/control/stream-cipher.js';
import { deriveTokenKey, sealToken } from '../../wire/keys.js';
import { Channel, type ConnectionSetup } from './channel.js';
import { Declined, SetUpStalled, Stalled } from './errors.js';
import type { TcpConnection } from './tcp-connection.js';

/** The smallest PBKDF2 Count that RFC 4656 section 3.1 allows. */
const minCount = 1024;

/** How long a server may take over any one answer. */
const answerTimeoutMs = 10_000;

export interface ClientPolicy {
  /**
   * Best first. Each entry is one security mode, and the extensions to use if the server offers
   * them.
   */
  preferences: { security: number; extensions: number }[];
  /** The largest PBKDF2 Count that a server may ask for (RFC 5357 section 6). */
  maxCount: number;
  /** `secret` is called for each connection, and may throw. */
  key?: { id: string; secret(): Uint8Array };
}

/** The client's half of connection setup (RFC 4656 section 3.1). The caller closes on failure. */
export async function setUpAsClient(
  connection: TcpConnection,
  policy: ClientPolicy,
): Promise<ConnectionSetup> {
  const read = (size: number, name: string): Promise<Buffer> =>
    awaitAnswer(connection, name, () => connection.read(size));

  const greeting = serverGreeting.decode(await read(serverGreeting.size, 'Server Greeting'));
  const mode = await chooseMode(connection, greeting, policy);
  const proof =
    policy.key && hasAnyMode(mode, keyedModes) && (await createProof(greeting, policy.key));
  await connection.write(setUpResponse.encode(proof ? { mode, ...proof } : unkeyedResponse(mode)));

  const { accept, serverIv } = serverStart.decode(await read(serverStart.size, 'Server-Start'));
  if (accept !== Accept.ok) {
    const hint = proof && accept === Accept.failure ? `; check the key "${proof.keyId}"` : '';
    throw new Declined(`the server refused the connection with ${describeAccept(accept)}${hint}`);
  }

  const keyed = proof
    ? { keyId: proof.keyId, keys: proof.keys, clientIv: proof.clientIv, serverIv }
    : undefined;
  const sealer = keyed ? createSealer(keyed.keys, keyed.clientIv) : unprotected;
  const opener = keyed ? createOpener(keyed.keys, serverIv) : unprotected;
  const lastBlock = opener.open(await read(serverStartTime.size, 'Server-Start'));
  const channel = new Channel(connection, sealer, opener);
  return {
    connection,
    channel,
    greeting,
    mode,
    keyed,
    serverStartTime: serverStartTime.decode(lastBlock),
  };
}

/** Runs `exchange`, and closes the connection if the path is cut or the answer takes too long. */
async function awaitAnswer<T>(
  connection: TcpConnection,
  name: string,
  exchange: () => Promise<T>,
  Timeout = SetUpStalled,
): Promise<T> {
  const askedAtMs = performance.now();
  const timeoutError = (): Error =>
    new Timeout(
      `${connection.remote.toString()} sent no ${name} in ${answerTimeoutMs / 1000} s`,
      askedAtMs,
    );
  const unwatch = connection.watchAnswer?.();
  try {
    return await connection.within(answerTimeoutMs, timeoutError, exchange);
  } finally {
    unwatch?.();
  }
}

/** Sends a command, each part with its HMAC, and reads the answer within the time limit. */
export function sendCommand<T>(
  { connection, channel }: ConnectionSetup,
  parts: Buffer[],
  answerName: string,
  readAnswer: () => Promise<T>,
): Promise<T> {
  const exchange = async (): Promise<T> => {
    await channel.send(...parts);
    return readAnswer();
  };
  return awaitAnswer(connection, answerName, exchange, Stalled);
}

async function chooseMode(
  connection: TcpConnection,
  { modes, count }: ServerGreeting,
  { preferences, maxCount }: ClientPolicy,
): Promise<number> {
  if (modes === 0) {
    throw new Declined('the server refused the connection: its greeting offers no mode (Modes 0)');
  }
  const choice = preferences.find(({ security }) => hasAnyMode(modes, security));
  if (!choice) {
    await connection.write(setUpResponse.encode(unkeyedResponse(0)));
    const wanted = describeSecurity(preferences.reduce((all, { security }) => all | security, 0));
    throw new Declined(
      `no mode in common: the server offers ${describeSecurity(modes)}; we accept ${wanted}`,
    );
  }
  if (count > maxCount) {
    throw new Declined(`the server's Count of ${count} is above max-count-exponent (${maxCount})`);
  }
  if (count < minCount && hasAnyMode(choice.security, keyedModes)) {
    throw new Declined(`the server's Count of ${count} is too weak; the least is ${minCount}`);
  }
  return choice.security | (choice.extensions & modes);
}

type Proof = Omit<NonNullable<ConnectionSetup['keyed']>, 'serverIv'> & { token: Buffer };

/** Draws the session keys, and seals them in a Token that proves the shared secret. */
async function createProof(
  { challenge, salt, count }: ServerGreeting,
  key: NonNullable<ClientPolicy['key']>,
): Promise<Proof> {
  const keys = { aes: randomBytes(16), hmac: randomBytes(32) };
  const token = sealToken({ challenge, keys }, await deriveTokenKey(key.secret(), salt, count));
  return { keyId: key.id, keys, token, clientIv: randomBytes(16) };
}
