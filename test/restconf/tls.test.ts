import { once } from 'node:events';
import { renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hashToken } from '../../src/management/secrets.js';
import { authority } from '../support/certificates.js';
import { light, session, startRestconf } from '../support/restconf.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const root = authority();
const server = root.issue('agent');
const tls = { tlsCert: server.certFile, tlsKey: server.keyFile, ca: root.cert };
const entry = { 'twamp-agent:session': [session('a')] };
const showing = ({ cert, key }) => ({ cert, key });

test('with only a client authority, what it certified may write and nothing else gets in', async () => {
  const { request, get, datastore } = await startRestconf({ ...tls, tlsClientCa: root.certFile });
  const post = async (client) => (await request('POST', light, entry, {}, client)).status;
  expect(await post({})).toBe(401);
  expect(await post(showing(authority().issue('controller')))).toBe(401);
  expect(await post(showing(root.issue('expired', -1)))).toBe(401);
  expect(await post(showing(root.issue('controller')))).toBe(201);
  expect(datastore.origins).toMatchObject([{ user: 'controller' }]);
  expect((await get('/healthz')).status).toBe(200);
});

test('a resumed session is no more trusted than the one it resumes', async () => {
  const { open } = await startRestconf({ ...tls, tlsClientCa: root.certFile });
  async function resumed(client) {
    const agent = new Agent(client);
    await (await open('GET', '/healthz', undefined, {}, { agent })).toArray();
    const response = await open('GET', '/restconf', undefined, {}, { agent });
    return [response.socket.isSessionReused(), response.statusCode];
  }
  expect(await resumed({})).toEqual([true, 401]);
  expect(await resumed(showing(authority().issue('controller')))).toEqual([true, 401]);
  expect(await resumed(showing(root.issue('controller')))).toEqual([true, 200]);
});

test('with a users file, a certificate has the role of its line, and needs one', async () => {
  const users = scratchFile(
    'users',
    `viewer:read-only:certificate\nadmin:read-write:${hashToken('t')}`,
  );
  const { request, get } = await startRestconf({ ...tls, tlsClientCa: root.certFile, users });
  const viewer = showing(root.issue('viewer'));
  expect((await get('/restconf', {}, viewer)).status).toBe(200);
  expect((await request('POST', light, entry, {}, viewer)).status).toBe(403);
  expect(await get('/restconf', {}, showing(root.issue('admin')))).toMatchObject({
    status: 401,
    error: { 'error-message': 'the users file has no certificate line for "admin"' },
  });
  expect((await request('POST', light, entry, { authorization: 'Bearer t' })).status).toBe(201);
});

test('a renewed certificate is served without a restart, and half a renewal is not', async () => {
  const mount = join(scratchFolder(), 'data');
  /** Swaps a symbolic link, as Kubernetes does for a Secret. */
  function publish({ cert, key }) {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'tls.crt'), cert);
    writeFileSync(join(folder, 'tls.key'), key);
    symlinkSync(folder, `${mount}.new`);
    renameSync(`${mount}.new`, mount);
  }
  publish(server);
  const { open, logs } = await startRestconf({
    ...tls,
    tlsCert: join(mount, 'tls.crt'),
    tlsKey: join(mount, 'tls.key'),
  });
  const servedName = async () =>
    (await open('GET', '/healthz')).socket.getPeerCertificate().subject.CN;
  const renewed = root.issue('renewed');

  publish({ cert: renewed.cert, key: server.key });
  await expect.poll(() => logs.find(({ level }) => level === 50)?.reason).toContain('not the key');
  expect(await servedName()).toBe('agent');
  publish(renewed);
  await expect.poll(servedName).toBe('renewed');
});

test('a client that never shakes hands is dropped', async () => {
  const { port } = await startRestconf({
    ...tls,
    timeouts: { headersMs: 200, requestMs: 60_000, stalledMs: 90_000 },
  });
  expect(await connect(port, '127.0.0.1').toArray()).toEqual([]);
});

test('an unfinished handshake does not hold up a stop', async () => {
  const { app, port } = await startRestconf({
    ...tls,
    timeouts: { headersMs: 80_000, requestMs: 90_000, stalledMs: 90_000 },
  });
  const received = connect(port, '127.0.0.1').toArray();
  await once(app.server, 'connection');
  await app.close();
  expect(await received).toEqual([]);
});
