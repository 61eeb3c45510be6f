import { expect, test } from 'vitest';
import { data, light, session, startRestconf, withSessions, xml } from '../support/restconf.js';

const [a, b] = [`${light}/session=a`, `${light}/session=b`];
const repeat = (times) => ({ 'twamp-agent:session': [{ repeat: times }] });
const newYear = 'Thu, 01 Jan 2026 00:00:00 GMT';

async function start() {
  const server = await startRestconf({ config: withSessions(session('a'), session('b')) });
  const tag = async (path, headers = {}) => (await server.get(path, headers)).headers.etag;
  return { ...server, tag };
}

test('an edit changes the ETag of its target and its ancestors, and of nothing else', async () => {
  const { request, tag } = await start();
  const tags = () => Promise.all([data, light, a, `${a}/enabled`, b].map((path) => tag(path)));
  const before = await tags();
  const { headers } = await request('PATCH', a, repeat(1));
  const after = await tags();
  expect(after.map((each, i) => each === before[i])).toEqual([false, false, false, false, true]);
  expect(headers.etag).toBe(after[2]);
});

test('an edit that changes nothing keeps ETag and Last-Modified', async () => {
  const { request, tag } = await start();
  const etag = await tag(a);
  const { headers } = await request('PUT', a, { 'twamp-agent:session': [session('a')] });
  expect(headers).toMatchObject({ etag, 'last-modified': newYear });
});

test('of two writers with the same If-Match, one wins and one gets 412', async () => {
  const { request, tag } = await start();
  const headers = { 'if-match': await tag(a) };
  const replies = await Promise.all([1, 2].map((n) => request('PATCH', a, repeat(n), headers)));
  expect(replies.map(({ status }) => status).sort()).toEqual([204, 412]);
  expect((await request('DELETE', a, undefined, headers)).error['error-tag']).toBe(
    'operation-failed',
  );
});

test('each encoding has its own ETag, and either one serves for If-Match', async () => {
  const { request, tag } = await start();
  const inXml = await tag(a, { accept: xml });
  expect(inXml).not.toBe(await tag(a));
  expect((await request('PATCH', a, repeat(1), { 'if-match': `W/${inXml}` })).status).toBe(412);
  expect((await request('PATCH', a, repeat(1), { 'if-match': `"old", ${inXml}` })).status).toBe(
    204,
  );
});

test.each([
  ['if-none-match', 'a', 412],
  ['if-none-match', 'c', 201],
  ['if-match', 'a', 204],
  ['if-match', 'c', 412],
])('PUT with %s: * on session %s gets %i', async (header, name, status) => {
  const { request } = await start();
  const body = { 'twamp-agent:session': [session(name)] };
  expect((await request('PUT', `${light}/session=${name}`, body, { [header]: '*' })).status).toBe(
    status,
  );
});

test('If-Unmodified-Since holds until the next change, and a non-date is ignored', async () => {
  const { request } = await start();
  const patch = async (n, date) =>
    (await request('PATCH', a, repeat(n), { 'if-unmodified-since': date })).status;
  expect([await patch(1, newYear), await patch(2, newYear), await patch(3, '1')]).toEqual([
    204, 412, 204,
  ]);
});

test('unchanged configuration gets 304, until it changes', async () => {
  const { request, get, tag } = await start();
  const path = `${a}?content=config`;
  const conditions = [{ 'if-none-match': await tag(path) }, { 'if-modified-since': newYear }];
  const statuses = () =>
    Promise.all(conditions.map(async (each) => (await get(path, each)).status));
  expect(await statuses()).toEqual([304, 304]);
  await request('PATCH', a, repeat(1));
  expect(await statuses()).toEqual([200, 200]);
});

test('a reply with state in it is never 304, since results change without an edit', async () => {
  const { get, tag } = await start();
  expect((await get(a, { 'if-none-match': await tag(a) })).status).toBe(200);
  expect((await get(a, { 'if-modified-since': newYear })).status).toBe(200);
});

test.each(['Wednesday, 31-Dec-25 23:59:59 GMT', 'Wed Dec 31 23:59:59 2025'])(
  'a date in the older form %s is obeyed',
  async (date) => {
    const { request } = await start();
    const { status } = await request('DELETE', a, undefined, { 'if-unmodified-since': date });
    expect(status).toBe(412);
  },
);

test('304 and 412 carry the current validators, of a resource that exists', async () => {
  const { request, get, tag } = await start();
  const etag = await tag(a);
  const headers = { etag, 'last-modified': newYear, vary: 'Accept' };
  const stale = { 'if-match': '"old"' };
  expect(await get(`${a}?content=config`, { 'if-none-match': etag })).toMatchObject({
    status: 304,
    headers,
  });
  expect(await request('PATCH', a, repeat(1), stale)).toMatchObject({ status: 412, headers });

  const absent = await request('PUT', `${light}/session=c`, repeat(1), stale);
  expect(absent.headers.etag).toBeUndefined();
  expect(absent.error['error-message']).toMatch(/does not exist/);
});
