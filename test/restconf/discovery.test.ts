import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { agentXmlns, compact, data, light, startRestconf, xml } from '../support/restconf.js';

test('host-meta links to the root with single quotes, as go-restconf needs', async () => {
  const { get } = await startRestconf();
  const { text, headers } = await get('/.well-known/host-meta', { accept: 'application/xrd+xml' });
  expect(text).toContain("<Link rel='restconf' href='/restconf'/>");
  expect(headers['content-type']).toBe('application/xrd+xml');
});

test('the API root names its three children, and obeys depth and fields', async () => {
  const { get } = await startRestconf();
  const version = { 'yang-library-version': '2019-01-04' };
  const root = async (query) => (await get(`/restconf${query}`)).body['ietf-restconf:restconf'];
  expect(await root('')).toEqual({ data: {}, operations: {}, ...version });
  expect(await root('/')).toEqual({ data: {}, operations: {}, ...version });
  expect(await root('?depth=1')).toEqual({});
  expect(await root('?fields=yang-library-version')).toEqual(version);
  expect(compact((await get('/restconf/yang-library-version', { accept: xml })).text)).toBe(
    '<yang-library-version xmlns="urn:ietf:params:xml:ns:yang:ietf-restconf">2019-01-04</yang-library-version>',
  );
});

test('each operation is listed as an empty leaf', async () => {
  const { get } = await startRestconf();
  expect((await get('/restconf/operations')).body).toMatchObject({
    'ietf-restconf:operations': { 'twamp-agent:start-session': [null] },
  });
  expect((await get('/restconf/operations', { accept: xml })).text).toContain(
    `<start-session ${agentXmlns}/>`,
  );
});

test('the capabilities name the optional query parameters and YANG Patch', async () => {
  const { get } = await startRestconf();
  const { body } = await get(`${data}/ietf-restconf-monitoring:restconf-state/capabilities`);
  expect(body['ietf-restconf-monitoring:capabilities'].capability).toEqual(
    expect.arrayContaining([
      'urn:ietf:params:restconf:capability:defaults:1.0?basic-mode=explicit',
      'urn:ietf:params:restconf:capability:depth:1.0',
      'urn:ietf:params:restconf:capability:fields:1.0',
      'urn:ietf:params:restconf:capability:with-defaults:1.0',
      'urn:ietf:params:restconf:capability:yang-patch:1.0',
    ]),
  );
});

test("the library gives our modules' source, and the IETF's by name and revision", async () => {
  const { get } = await startRestconf();
  const set = `${data}/ietf-yang-library:yang-library/module-set=complete`;
  const module = async (name) =>
    (await get(`${set}/module=${name}`)).body['ietf-yang-library:module'][0];

  expect(await module('ietf-twamp')).toEqual({
    name: 'ietf-twamp',
    revision: '2021-11-17',
    namespace: 'urn:ietf:params:xml:ns:yang:ietf-twamp',
    feature: ['control-client', 'server', 'session-sender', 'session-reflector'],
    deviation: ['twamp-agent-deviations'],
  });
  for (const name of ['twamp-agent', 'twamp-agent-deviations']) {
    const download = await fetch((await module(name)).location[0]);
    expect(download.headers.get('content-type')).toBe('application/yang');
    expect(await download.text()).toBe(readFileSync(`yang/${name}.yang`, 'utf8'));
  }
  expect((await get('/restconf/yang/ietf-twamp@2021-11-17.yang')).status).toBe(404);
});

test('both forms of the library list every submodule, with the URL of its source', async () => {
  const { get } = await startRestconf();
  const submodules = async (path) =>
    (await get(`${data}/ietf-yang-library:${path}`)).body['ietf-yang-library:module'][0].submodule;
  const listed = await submodules('yang-library/module-set=complete/module=twamp-agent');
  const source = (file) => readFileSync(`yang/${file}`, 'utf8');

  expect(listed.map(({ name }) => `${name}.yang`).sort()).toEqual(
    readdirSync('yang')
      .filter((file) => file.endsWith('.yang') && source(file).startsWith('submodule'))
      .sort(),
  );
  for (const { name, location } of listed) {
    const download = await fetch(location[0]);
    expect(download.headers.get('content-type')).toBe('application/yang');
    expect(await download.text()).toBe(source(`${name}.yang`));
  }
  expect(await submodules('modules-state/module=twamp-agent,2026-12-20')).toEqual(
    listed.map(({ name, revision, location }) => ({ name, revision, schema: location[0] })),
  );
});

test('modules-state tells older clients the same', async () => {
  const { get, url } = await startRestconf();
  const { body } = await get(`${data}/ietf-yang-library:modules-state`);
  const named = (wanted) =>
    body['ietf-yang-library:modules-state'].module.find(({ name }) => name === wanted);
  expect(named('ietf-twamp').deviation).toMatchObject([{ name: 'twamp-agent-deviations' }]);
  expect(named('ietf-inet-types')['conformance-type']).toBe('import');
  expect(named('twamp-agent').schema).toContain(`${url}/restconf/yang/twamp-agent@`);
});

test.each([
  ['/restconf', 'GET, HEAD, OPTIONS'],
  [data, 'GET, HEAD, POST, PUT, PATCH, OPTIONS'],
  [light, 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS'],
  [`${data}/twamp-agent:agent/system`, 'GET, HEAD, OPTIONS'],
  ['/restconf/ds/ietf-datastores:operational', 'GET, HEAD, OPTIONS'],
  ['/restconf/operations/twamp-agent:stop-session', 'POST, OPTIONS'],
])('OPTIONS %s allows %s', async (path, allow) => {
  const { request } = await startRestconf();
  const { status, headers } = await request('OPTIONS', path);
  expect([status, headers.allow]).toEqual([200, allow]);
  expect(/yang-patch\+json/.test(headers['accept-patch'])).toBe(allow.includes('PATCH'));
});

test('a method that does not apply gets 405 and the ones that do', async () => {
  const { request } = await startRestconf();
  expect(await request('DELETE', data)).toMatchObject({
    status: 405,
    headers: { allow: 'GET, HEAD, POST, PUT, PATCH, OPTIONS' },
    error: { 'error-tag': 'operation-not-supported' },
  });
});

test('an unknown URL gets a RESTCONF error that points to the API', async () => {
  const { get } = await startRestconf();
  const { status, error, headers } = await get('/api');
  expect([status, headers['cache-control']]).toEqual([404, 'no-cache']);
  expect(error['error-message']).toContain('/restconf');
});

test('an unknown URL inside the API gets its error in the encoding asked for', async () => {
  const { get } = await startRestconf();
  const { status, text } = await get('/restconf/config', { accept: 'application/yang-data+xml' });
  expect(status).toBe(404);
  expect(text).toMatch(/<error-message>no such resource; try \/restconf\/data,/);
});
