import { describe, expect, test } from 'vitest';
import { agentXmlns, basic, data, json, light, session } from '../support/restconf.js';
import { startRestconf, withSessions, xml } from '../support/restconf.js';

const start = () => startRestconf({ config: withSessions(session('a')) });
const b = { 'twamp-agent:session': [session('b')] };

describe('Ansible', () => {
  test('may send credentials unasked, and Content-Type on GET and DELETE', async () => {
    const { request } = await start();
    const headers = { ...basic('any', 'one'), 'content-type': json };
    expect((await request('GET', `${light}/session=a`, undefined, headers)).status).toBe(200);
    expect((await request('DELETE', `${light}/session=a`, undefined, headers)).status).toBe(204);
    expect((await request('GET', `${light}/session=a`, undefined, headers)).status).toBe(404);
  });

  test.each([
    [`${light}/session=b`, b],
    [`${light}/session`, b],
    [`${light}/session=a/repeat`, { 'twamp-agent:repeat': 2 }],
    [`${data}/ietf-twamp:twamp`, { 'ietf-twamp:twamp': { server: { servwait: 5 } } }],
  ])("may create by POST to the resource's own URL, %s", async (path, body) => {
    const { request, get } = await start();
    expect((await request('POST', path, body)).status).toBe(201);
    expect(Object.values((await get(path)).body).flat()).toContainEqual(
      Object.values(body).flat()[0],
    );
  });
});

test.each(['/session=a', '/session'])(
  'Terraform may PATCH an entry as an object to %s',
  async (path) => {
    const { request, sessions } = await start();
    await request('PATCH', light + path, { 'twamp-agent:session': { name: 'a', repeat: 2 } });
    expect(sessions()).toEqual([session('a', { repeat: 2 })]);
  },
);

test.each([
  ['application/json', b],
  ['Application/YANG-Data+JSON; charset=utf-8', b],
  [json, `\ufeff${JSON.stringify(b)}`],
  ['application/xml', `<session ${agentXmlns}><name>b</name><reflector>::1</reflector></session>`],
])('a body may be sent as %s', async (type, body) => {
  const { request } = await start();
  expect((await request('POST', light, body, { 'content-type': type })).status).toBe(201);
});

test.each([
  { 'content-type': 'application/x-www-form-urlencoded' },
  { 'content-type': 'text/plain' },
  { 'content-type': 'nonsense' },
  { 'content-type': 'application/yang-patch+json' },
  { 'content-encoding': 'gzip' },
])('a body with %j gets 415', async (headers) => {
  const { request } = await start();
  const { status, error } = await request('POST', light, b, headers);
  expect(status).toBe(415);
  expect(error['error-message']).toMatch(/Content-(Type|Encoding)/);
});

test.each([
  [undefined, json],
  ['*/*', json],
  ['application/*', json],
  ['application/json', json],
  ['application/xml', xml],
  [`${xml}, */*`, xml],
  [`${json};q=0.2, ${xml};q=0.8`, xml],
  [`${json};q=0, */*`, xml],
  [`${xml}, ${json}`, json],
])('Accept: %s gets %s', async (accept, type) => {
  const { get } = await start();
  expect((await get(light, accept ? { accept } : {})).headers['content-type']).toBe(type);
});

test('an Accept that allows neither encoding gets 406, before any edit is made', async () => {
  const { request, sessions } = await start();
  expect((await request('POST', light, b, { accept: 'text/csv' })).status).toBe(406);
  expect(sessions()).toHaveLength(1);
});

test('a URL may have escaped colons, a trailing slash, or its scheme and host', async () => {
  const { get, url } = await start();
  for (const path of [light.replace(':', '%3A'), `${light}/`, url + light]) {
    expect((await get(path)).body).toEqual({ 'twamp-agent:light': { session: [session('a')] } });
  }
});
