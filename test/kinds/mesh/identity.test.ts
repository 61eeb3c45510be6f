import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { askIdentity, NotAnAgent } from '../../../src/kinds/mesh/identity.js';

async function ask(answer: RequestListener, waitSeconds = 0, atEnd = onTestFinished) {
  const server = createServer(answer).listen(0, '127.0.0.1');
  atEnd(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return askIdentity('127.0.0.1', port, waitSeconds, new AbortController().signal);
}

const saying = (body) => (_, response) => response.end(body);
const named = (node) => saying(JSON.stringify({ version: 1, node, draining: false }));

describe("a peer's identity", () => {
  it.each(['ip-192-0-2-1.eu-west-1.compute.internal', 'zürich_2', '__proto__', 'x'.repeat(253)])(
    'may name the node %s',
    async (node) => expect(await ask(named(node))).toEqual({ node, draining: false }),
  );

  it.each([
    '',
    'x'.repeat(254),
    'a\nb',
    'a"} 1',
    '<b>',
    '\u001b[2J',
    'a\u202eb',
    '\ud800',
    7,
    null,
  ])('keeps its goodbye but not the name %j', async (node) =>
    expect(await ask(named(node))).toEqual({ node: undefined, draining: false }),
  );

  it.each([
    '',
    'null',
    '[]',
    '<html>',
    '{"version":2,"draining":false}',
    '{"version":1,"draining":"no"}',
  ])('is not %j', (body) => expect(ask(saying(body))).rejects.toThrow(NotAnAgent));

  it('is not looked for where a redirect points', async () => {
    const redirect = (_, response) => response.writeHead(302, { location: '/elsewhere' }).end();
    await expect(ask(redirect)).rejects.toThrow('status 302');
  });

  it('is not read beyond 4096 octets', async () => {
    await expect(ask((_, response) => response.write(' '.repeat(5000)))).rejects.toThrow('4096');
  });

  it.concurrent.for([() => {}, (_, response) => response.write('{')])(
    'is not awaited for ever (%#)',
    async (stall, { expect, onTestFinished }) => {
      await expect(ask(stall, 0, onTestFinished)).rejects.toThrow(/in time|aborted/);
    },
  );

  it('is asked for with the time that the peer may take', async () => {
    const echo = (request, response) => named(request.headers.prefer.slice(5))(request, response);
    expect((await ask(echo, 30)).node).toBe('30');
  });
});
