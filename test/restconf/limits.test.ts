import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { restconfLimits } from '../../src/restconf/common/limits.js';
import { limits as documentLimits } from '../../src/yang/index.js';
import {
  agentXmlns,
  json,
  light,
  session,
  startRestconf,
  withSessions,
} from '../support/restconf.js';

/** Sends the start of a request, and returns all that comes back before the server hangs up. */
function sendOnly(port, start) {
  const socket = connect(port, '127.0.0.1');
  socket.write(start);
  return text(socket);
}

const head = (path, length) =>
  `POST ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${json}\r\nContent-Length: ${length}\r\n\r\n`;

test.each([
  [light, restconfLimits.editBytes],
  ['/restconf/operations/twamp-agent:get-history', restconfLimits.operationBytes],
])('a body too large for %s is refused before it is sent', async (path, limit) => {
  const { port } = await startRestconf();
  expect(await sendOnly(port, head(path, limit + 1))).toMatch(/^HTTP\/1.1 413 .*"too-big"/s);
});

test.each([
  ['JSON', '{"a":'.repeat(100_000)],
  ['XML', '<a>'.repeat(100_000)],
])('%s that nests too deep is too-big', async (_, body) => {
  const { request } = await startRestconf();
  const { status, error } = await request('POST', light, body, { accept: json });
  expect([status, error['error-tag']]).toEqual([413, 'too-big']);
});

test('a list that is too long is too-big', async () => {
  const { request } = await startRestconf();
  const reflector = Array.from({ length: documentLimits.listEntries + 1 }, (_, i) => ({
    name: `${i}`,
  }));
  expect((await request('PUT', light, { 'twamp-agent:light': { reflector } })).status).toBe(413);
});

test.each([
  `<!DOCTYPE r [<!ENTITY e "x">]><reflector ${agentXmlns}><name>&e;</name></reflector>`,
  `<!DOCTYPE r><reflector ${agentXmlns}><name>r</name></reflector>`,
  `<reflector ${agentXmlns}><name>&e;</name></reflector>`,
])('DTDs and entities are refused: %s', async (body) => {
  const { request } = await startRestconf();
  const { status, error } = await request('POST', light, body, { accept: json });
  expect([status, error['error-tag']]).toEqual([400, 'malformed-message']);
});

test.each([
  ['headers that never end', 'GET /restconf HTTP/1.1\r\nHost: local', 408],
  ['a body that never ends', `${head(light, 100)}{`, 408],
  ['huge headers', `GET /${'x'.repeat(20_000)} HTTP/1.1\r\n\r\n`, 431],
  ['something that is not HTTP', 'hello\r\n\r\n', 400],
])('%s get a RESTCONF error, and the connection ends', async (_, start, status) => {
  const { port } = await startRestconf({
    timeouts: { headersMs: 200, requestMs: 400, stalledMs: 60_000 },
  });
  const [top, body] = (await sendOnly(port, start)).split('\r\n\r\n');
  expect(top).toContain(`HTTP/1.1 ${status} `);
  expect(JSON.parse(body)).toHaveProperty(['ietf-restconf:errors', 'error', 0, 'error-tag']);
});

test('a client that stops reading stops the work, and is then dropped', async () => {
  const { open, app, datastore, logs } = await startRestconf({
    timeouts: { headersMs: 10_000, requestMs: 60_000, stalledMs: 500 },
    config: withSessions(...Array.from({ length: 2000 }, (_, i) => session(`s${i}`))),
    state: () => ({ results: { 'last-error': 'x'.repeat(50_000) } }),
  });
  await open('GET', light);
  const connections = () =>
    new Promise((resolve) => app.server.getConnections((_, n) => resolve(n)));
  await expect.poll(connections).toBe(0);
  expect(datastore.asked.length).toBeLessThan(1000);
  expect(logs.filter(({ level }) => level >= 40)).toEqual([]);
});
