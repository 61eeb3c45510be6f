import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { YangError } from '../../src/yang/index.js';
import { agentXmlns, compact, startRestconf } from '../support/restconf.js';

const operation = (name) => `/restconf/operations/twamp-agent:${name}`;

test('input arrives with its defaults, and output goes back in either encoding', async () => {
  const invoke = vi.fn(async () => ({ 'next-cursor': 'c' }));
  const { request } = await startRestconf({ invoke });
  expect((await request('POST', operation('get-history'))).body).toEqual({
    'twamp-agent:output': { 'next-cursor': 'c' },
  });
  const inXml = await request(
    'POST',
    operation('get-history'),
    `<input ${agentXmlns}><limit>5</limit></input>`,
  );
  expect(compact(inXml.text)).toBe(`<output ${agentXmlns}><next-cursor>c</next-cursor></output>`);
  expect(invoke.mock.calls.map(([name, input]) => [name, input])).toEqual([
    ['get-history', { limit: 100 }],
    ['get-history', { limit: 5 }],
  ]);
});

test('an operation without output answers 204, and is logged with its user', async () => {
  const { request, logs } = await startRestconf({ invoke: async () => undefined });
  const { status } = await request('POST', operation('stop-session'), {
    'twamp-agent:input': { name: 'a' },
  });
  expect(status).toBe(204);
  expect(logs).toContainEqual(
    expect.objectContaining({ user: 'anonymous', operation: 'twamp-agent:stop-session' }),
  );
});

test.each([
  ['POST', 'stop-session', undefined, 400, 'name is mandatory'],
  ['POST', 'get-history', { 'twamp-agent:input': { limit: 0 } }, 400, 'limit'],
  ['POST', 'clear-history', { name: 'a' }, 400, 'twamp-agent:input'],
  ['POST', 'stop-sesion', undefined, 404, 'did you mean "twamp-agent:stop-session"?'],
  ['GET', 'get-history', undefined, 405, 'POST'],
])('%s %s with %j gets %i and is not run', async (method, name, body, status, reason) => {
  const invoke = vi.fn();
  const reply = await (await startRestconf({ invoke })).request(method, operation(name), body);
  expect(reply.status).toBe(status);
  expect(reply.error['error-message']).toContain(reason);
  expect(invoke).not.toHaveBeenCalled();
});

test("an operation's own refusal reaches the client", async () => {
  const invoke = () => Promise.reject(new YangError('in-use', 'already running'));
  const { request } = await startRestconf({ invoke });
  expect(await request('POST', operation('clear-history'))).toMatchObject({
    status: 409,
    error: { 'error-message': 'already running' },
  });
});

test('an operation is aborted when its client leaves', async () => {
  const client = new AbortController();
  let aborted = false;
  async function invoke(_name, _input, signal) {
    client.abort();
    await once(signal, 'abort');
    aborted = true;
    throw signal.reason;
  }
  const { request, logs } = await startRestconf({ invoke });
  const asking = request(
    'POST',
    operation('get-history'),
    undefined,
    {},
    { signal: client.signal },
  );
  await expect(asking).rejects.toThrow('aborted');
  await expect.poll(() => aborted).toBe(true);
  expect(logs.filter(({ level }) => level >= 40)).toEqual([]);
});

test('an operation may take longer than a client may stall', async () => {
  const timeouts = { headersMs: 10_000, requestMs: 60_000, stalledMs: 500 };
  const { request } = await startRestconf({ timeouts, invoke: () => setTimeout(800, undefined) });
  expect((await request('POST', operation('clear-history'))).status).toBe(204);
});
