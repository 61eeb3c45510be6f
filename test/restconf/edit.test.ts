import { describe, expect, test } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { agentXmlns, data, light, session, startRestconf } from '../support/restconf.js';
import { withSessions, xml } from '../support/restconf.js';
import { withUserOrder } from './user-order.js';

const entry = (value) => ({ 'twamp-agent:session': [value] });
const start = (...sessions) => startRestconf({ config: withSessions(...sessions) });

test('POST creates a child, gives its Location, and refuses a second time', async () => {
  const { request, url, sessions, datastore } = await start();
  expect(await request('POST', light, entry(session('a')))).toMatchObject({
    status: 201,
    text: '',
    headers: { location: `${url}${light}/session=a`, etag: expect.any(String) },
  });
  expect(await request('POST', light, entry(session('a', { enabled: false })))).toMatchObject({
    status: 409,
    error: {
      'error-tag': 'data-exists',
      'error-path': "/twamp-agent:agent/light/session[name='a']",
    },
  });
  expect(sessions()).toEqual([session('a')]);
  expect(datastore.origins).toEqual([
    {
      user: 'anonymous',
      client: '127.0.0.1',
      action: 'POST',
      paths: ["/twamp-agent:agent/light/session[name='a']"],
    },
  ]);
});

test('PUT creates with 201, and replaces with 204', async () => {
  const { request, sessions } = await start();
  const put = async (value) => (await request('PUT', `${light}/session=a`, entry(value))).status;
  expect(await put(session('a', { enabled: false }))).toBe(201);
  expect(await put(session('a', { repeat: 2 }))).toBe(204);
  expect(sessions()).toEqual([session('a', { repeat: 2 })]);
});

test('PATCH merges, also into a container or a default that was never set', async () => {
  const { request, sessions } = await start();
  const patch = async (path, body) => (await request('PATCH', path, body)).status;
  expect(await patch(`${data}/twamp-agent:agent`, withSessions(session('a')))).toBe(204);
  expect(await patch(`${light}/session=a`, entry({ name: 'a', repeat: 2 }))).toBe(204);
  expect(await patch(`${light}/session=a/enabled`, { 'twamp-agent:enabled': false })).toBe(204);
  expect(sessions()).toEqual([session('a', { repeat: 2, enabled: false })]);
});

test('DELETE removes a leaf, a leaf-list entry, a list entry and a container', async () => {
  const first = session('a', { repeat: 2, percentile: ['10.0', '20.0'] });
  const { request, sessions, datastore } = await start(first, session('b'));
  for (const path of ['session=a/repeat', 'session=a/percentile=10', 'session=b']) {
    expect((await request('DELETE', `${light}/${path}`)).status).toBe(204);
  }
  expect(sessions()).toEqual([session('a', { percentile: ['20.0'] })]);
  await request('DELETE', light);
  expect(datastore.running).toEqual({});
});

test('the whole datastore can be posted to, merged into and replaced', async () => {
  const { request, datastore } = await start();
  const twamp = { 'ietf-twamp:twamp': { server: { servwait: 5 } } };
  expect((await request('POST', data, twamp)).status).toBe(201);
  await request('PATCH', data, { 'ietf-restconf:data': withSessions(session('a')) });
  expect(datastore.running).toEqual({ ...twamp, ...withSessions(session('a')) });
  expect((await request('PUT', data, { 'ietf-restconf:data': twamp })).status).toBe(204);
  expect(datastore.running).toEqual(twamp);
});

test('XML is taken, and values come back canonical', async () => {
  const { request, sessions } = await start();
  const body = `<session ${agentXmlns}><name>a</name><reflector>::1</reflector><sender-ip>2001:DB8:0::1</sender-ip><lambda>+0.50</lambda></session>`;
  expect((await request('POST', light, body)).status).toBe(201);
  expect(sessions()).toEqual([
    { name: 'a', reflector: '::1', 'sender-ip': '2001:db8::1', lambda: '0.5' },
  ]);
});

test('running can be edited, and operational and intended cannot', async () => {
  const { request, url } = await start();
  const at = (name) => `/restconf/ds/ietf-datastores:${name}/twamp-agent:agent/light`;
  const post = (name) => request('POST', at(name), entry(session('a')));
  expect((await post('operational')).status).toBe(405);
  expect((await post('intended')).status).toBe(405);
  expect((await post('running')).headers.location).toBe(`${url}${at('running')}/session=a`);
});

test.each([
  ['PUT', '/session=a', entry({ name: 'a' }), 400, 'missing-element'],
  ['PUT', '/session=a', entry(session('b')), 400, 'invalid-value'],
  ['PUT', '/session=a', undefined, 400, 'invalid-value'],
  ['PUT', '/session=a', '{"twamp-agent:session":', 400, 'malformed-message'],
  ['PUT', '/session=a', Buffer.from('{"\xff":1}', 'latin1'), 400, 'malformed-message'],
  ['PUT', '/session=a/name', { 'twamp-agent:name': 'b' }, 400, 'invalid-value'],
  ['PUT', '/session=a/results', { 'twamp-agent:results': {} }, 405, 'operation-not-supported'],
  ['PUT', '/session=b/repeat', { 'twamp-agent:repeat': 1 }, 404, 'invalid-value'],
  ['PUT', '/session=a?depth=1', entry(session('a')), 400, 'invalid-value'],
  ['PATCH', '/session=b', entry(session('b')), 404, 'invalid-value'],
  ['PATCH', '/session=a', entry({ name: 'a', repaet: 1 }), 400, 'unknown-element'],
  [
    'PATCH',
    '',
    { 'twamp-agent:light': { session: [session('b'), { name: 'c' }] } },
    400,
    'missing-element',
  ],
  ['POST', '/session=b', { 'twamp-agent:repeat': 1 }, 404, 'invalid-value'],
  ['POST', '', { 'twamp-agent:session': [session('b'), session('c')] }, 400, 'invalid-value'],
  ['POST', '?insert=first', entry(session('b')), 400, 'invalid-value'],
  ['DELETE', '/session=b', undefined, 404, 'invalid-value'],
  ['DELETE', '/session', undefined, 400, 'invalid-value'],
  ['DELETE', '/session=a/reflector', undefined, 400, 'missing-element'],
  ['DELETE', '/session=a,b', undefined, 400, 'invalid-value'],
  ['DELETE', '/session=%zz', undefined, 400, 'malformed-message'],
])(
  '%s light%s with %j gets %i %s, and changes nothing',
  async (method, path, body, status, tag) => {
    const { request, datastore } = await start(session('a'));
    const before = datastore.running;
    expect(await request(method, light + path, body)).toMatchObject({
      status,
      error: { 'error-tag': tag },
    });
    expect(datastore.running).toBe(before);
  },
);

test("an XML request gets its error in XML, with the path's prefixes declared", async () => {
  const { request } = await start(session('a'));
  const { headers, text } = await request(
    'PUT',
    `${light}/session=a/repeat`,
    `<repeat ${agentXmlns}>x</repeat>`,
  );
  expect(headers['content-type']).toBe(xml);
  expect(text).toMatch(
    /<error-path xmlns:twamp-agent="[^"]+">\/twamp-agent:agent\/.*\[twamp-agent:name='a'\]\/twamp-agent:repeat</,
  );
});

test('an unforeseen failure is logged, and its details stay out of the reply', async () => {
  const { request, datastore, logs } = await start();
  datastore.commit = () => {
    throw new TypeError('inner workings');
  };
  const { status, text } = await request('POST', light, entry(session('a')));
  expect(status).toBe(500);
  expect(text).not.toContain('inner workings');
  expect(logs.at(-1)).toMatchObject({ msg: 'request failed', err: { message: 'inner workings' } });
});

test('edits sent side by side all take effect', async () => {
  const { request, sessions } = await start();
  const names = Array.from({ length: 40 }, (_, i) => `s${i}`);
  await Promise.all(names.map((name) => request('POST', light, entry(session(name)))));
  expect(
    sessions()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(names.sort());
});

test('a commit from elsewhere in the middle of an edit is not lost', async () => {
  const { request, datastore } = await start();
  const twamp = { 'ietf-twamp:twamp': { server: { servwait: 5 } } };
  datastore.prepare = async () => void (datastore.running = twamp);
  await request('POST', light, entry(session('a')));
  expect(datastore.running).toEqual({ ...twamp, ...withSessions(session('a')) });
});

test.each([
  '__proto__',
  'a/b,c=d',
  '..',
  '100% ?#&+',
  `it's "x"`,
  '<b>é😀</b>',
  "'); DROP TABLE node;--",
])('the key %s is data', async (name) => {
  const { request, get, url, sessions } = await start();
  const { headers } = await request('POST', light, entry(session(name)));
  const path = headers.location.slice(url.length);
  expect((await get(path)).body).toEqual(entry(session(name)));
  const asXml = (await get(path, { accept: xml })).text;
  expect((await request('PUT', path, asXml)).status).toBe(204);
  expect(sessions()).toEqual([session(name)]);
  expect((await request('DELETE', path)).status).toBe(204);
});

describe('in a list ordered by the user', () => {
  const point = (name) => encodeURIComponent(`/twamp-agent:agent/light/session=${name}`);
  const startOrdered = () =>
    startRestconf({
      schema: withUserOrder(schema),
      config: withSessions(session('a'), session('b')),
    });

  test.each([
    ['POST', '?insert=first', 'c', 'cab'],
    ['POST', `?insert=after&point=${point('a')}`, 'c', 'acb'],
    ['PUT', `/session=b?insert=before&point=${point('a')}`, 'b', 'ba'],
    ['PUT', '/session=a?insert=last', 'a', 'ba'],
  ])('%s %s places %s to give %s', async (method, rest, name, order) => {
    const { request, sessions } = await startOrdered();
    await request(method, light + rest, entry(session(name)));
    expect(sessions().map((each) => each.name)).toEqual([...order]);
  });

  test.each([
    'insert=after',
    `point=${point('a')}`,
    `insert=after&point=${point('z')}`,
    'insert=top',
  ])('%s is refused', async (query) => {
    const { request } = await startOrdered();
    expect((await request('POST', `${light}?${query}`, entry(session('c')))).status).toBe(400);
  });
});

test('an error-path ends at the list when no quotes could hold the key', async () => {
  const { request } = await start();
  const { error } = await request('POST', light, entry(session(`it's "a"`, { repeat: -1 })));
  expect(error['error-path']).toBe('/twamp-agent:agent/light/session');
});
