import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { connect, type Socket } from 'node:net';
import { avoidReservedDescriptors } from '../../socket/index.js';

// On Node 24 an `import` would also load a WebSocket client of 13 MB.
const { get } = process.getBuiltinModule('node:http');

/** What a peer says of itself at /identity. */
export interface Identity {
  /** The peer's node name. Absent if the peer gave none that is safe as a label's value. */
  node?: string;
  draining: boolean;
}

/** Something answered, but not as an agent does. */
export class NotAnAgent extends Error {}

const maxAnswerBytes = 4096;
const answerTimeoutMs = 3000;
// Kubernetes node names and host names, in any script: nothing that could pass for markup or
// syntax.
const nodeName = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N} ._:@/-]{0,252}$/u;

/**
 * Gets a peer's /identity. With `waitSeconds`, the peer holds its answer for that long, or until it
 * begins to drain.
 */
export async function askIdentity(
  address: string,
  port: number,
  waitSeconds: number,
  signal: AbortSignal,
): Promise<Identity> {
  const headers = waitSeconds > 0 ? { prefer: `wait=${waitSeconds}` } : {};
  const createConnection = (): Socket => avoidReservedDescriptors(connect(port, address));
  const request = get({
    host: address,
    port,
    path: '/identity',
    headers,
    createConnection,
    signal,
  });
  const deadline = setTimeout(
    () => request.destroy(new Error('no answer in time')),
    waitSeconds * 1000 + answerTimeoutMs,
  );
  // A failure after the headers also reaches the body's reader, which reports it.
  request.on('error', () => {});
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    if (response.statusCode !== 200) throw new NotAnAgent(`status ${response.statusCode}`);
    return parseIdentity(await readBody(response));
  } finally {
    clearTimeout(deadline);
    request.destroy();
  }
}

async function readBody(response: AsyncIterable<Buffer>): Promise<string> {
  let body = Buffer.alloc(0);
  for await (const chunk of response) {
    body = Buffer.concat([body, chunk]);
    if (body.length > maxAnswerBytes) throw new NotAnAgent(`more than ${maxAnswerBytes} octets`);
  }
  return body.toString();
}

function parseIdentity(body: string): Identity {
  const { version, node, draining } = parseObject(body);
  if (version !== 1 || typeof draining !== 'boolean') throw new NotAnAgent('not an identity');
  return { node: typeof node === 'string' && nodeName.test(node) ? node : undefined, draining };
}

function parseObject(body: string): Record<string, unknown> {
  try {
    return (JSON.parse(body) ?? {}) as Record<string, unknown>;
  } catch {
    throw new NotAnAgent('not JSON');
  }
}
