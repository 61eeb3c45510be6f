import { expect, test } from 'vitest';
import { data, json, startRestconf, xml } from '../support/restconf.js';

const secret = Buffer.from('correct horse').toString('base64');
const chain = { 'key-chain': [{ 'key-id': 'k', 'secret-key': secret }] };
const connection = { name: 'c', 'server-ip': '127.0.0.1' };
const config = {
  'ietf-twamp:twamp': { client: { ...chain, 'ctrl-connection': [connection] }, server: chain },
  'twamp-agent:agent': chain,
};
const key = `${data}/twamp-agent:agent/key-chain=k`;
const token = `${data}/ietf-twamp:twamp/client/ctrl-connection=c/token`;

const start = () =>
  startRestconf({ config, state: (path) => (path.endsWith('=c') ? { token: secret } : undefined) });

test.each([
  [data, 200],
  [`${data}?with-defaults=report-all-tagged`, 200],
  ['/restconf/ds/ietf-datastores:running', 200],
  ['/restconf/ds/ietf-datastores:operational', 200],
  [`${key}?fields=secret-key`, 200],
  [`${key}/secret-key`, 404],
  [token, 404],
])('%s returns no key and no token', async (path, status) => {
  const { get } = await start();
  for (const accept of [json, xml]) {
    const reply = await get(path, { accept });
    expect(reply.status).toBe(status);
    expect(JSON.stringify(reply)).not.toContain(secret);
  }
});

test.each([json, xml])(
  'reading the tree as %s and writing it back keeps every key',
  async (accept) => {
    const { get, request, datastore } = await start();
    const { text } = await get(`${data}?content=config`, { accept });
    expect((await request('PUT', data, text.replace('127.0.0.1', '127.0.0.2'))).status).toBe(204);
    expect(JSON.stringify(datastore.running)).toBe(
      JSON.stringify(config).replace('127.0.0.1', '127.0.0.2'),
    );
  },
);

test('a key can be changed, which changes the ETag, and deleted', async () => {
  const { get, request, datastore } = await start();
  const before = (await get(key)).headers.etag;
  await request('PUT', `${key}/secret-key`, { 'twamp-agent:secret-key': 'bmV3' });
  expect((await get(key)).headers.etag).not.toBe(before);
  await request('DELETE', `${key}/secret-key`);
  expect(datastore.running['twamp-agent:agent']).toEqual({ 'key-chain': [{ 'key-id': 'k' }] });
});

test.each([
  '{"twamp-agent:secret-key": "hunter2!"}',
  '{"twamp-agent:secret-key": hunter2}',
  '{"twamp-agent:secret-key": ["hunter2"]}',
  '{"twamp-agent:secret_key": "hunter2"}',
  '<secret-key>hunter2!</secret-key>',
  '<secret-key>a&hunter2;</secret-key>',
  '<secret-key>hunter2</secret>',
])('the refusal of %s quotes no secret, in the reply or the log', async (body) => {
  const { request, logs } = await start();
  const { status, text } = await request('PUT', `${key}/secret-key`, body);
  expect(status).toBe(400);
  expect(text + JSON.stringify(logs)).not.toContain('hunter2');
});
