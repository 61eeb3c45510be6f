import { expect, test } from 'vitest';
import { SettingsError } from '../../src/management/index.js';
import { hashToken } from '../../src/management/secrets.js';
import { authority } from '../support/certificates.js';
import { light, session, startRestconf } from '../support/restconf.js';
import { scratchFile } from '../support/scratch.js';

const root = authority();
const { certFile: tlsCert, keyFile: tlsKey } = root.issue('agent');
const users = scratchFile('users', `admin:read-write:${hashToken('t')}\n`);
const entry = { 'twamp-agent:session': [session('a')] };

// `host` is only what the settings claim: the test server always listens on loopback.
test.each([
  [{ host: '0.0.0.0' }, /needs TLS .* and credentials .*--insecure/],
  [{ host: '::', users }, /needs TLS \(--tls-cert and --tls-key\);/],
  [{ host: 'agent.example', tlsCert, tlsKey }, /needs credentials/],
  [{ tlsCert }, /go together/],
  [{ tlsClientCa: root.certFile }, /needs --tls-cert/],
  [{ tlsCert, tlsKey: root.keyFile }, /is not the key of/],
  [{ tlsCert: tlsKey, tlsKey }, /key.pem is not a PEM certificate/],
  [{ tlsCert, tlsKey: tlsCert }, /cert.pem is not an unencrypted PEM private key/],
  [{ tlsCert, tlsKey, tlsClientCa: users }, /users is not a PEM certificate/],
  [{ users: `${users}.missing` }, /cannot read .*users.missing/],
  [{ users: scratchFile('users', '# nobody\n') }, /has no users/],
])('unsafe or broken settings are refused: %#', async (settings, reason) => {
  const error = await startRestconf(settings).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SettingsError);
  expect(error.message).toMatch(reason);
});

test.each([
  { host: 'localhost' },
  { host: '::1' },
  { host: '127.8.9.10' },
  { host: '0.0.0.0', tlsCert, tlsKey, users },
  { host: '0.0.0.0', tlsCert, tlsKey, tlsClientCa: root.certFile },
])('safe settings start without a warning: %#', async (settings) => {
  const { logs } = await startRestconf(settings);
  expect(logs.filter(({ level }) => level >= 40)).toEqual([]);
});

test('--insecure warns and takes any Host, but still no foreign Origin', async () => {
  const { get, logs } = await startRestconf({ host: '0.0.0.0', insecure: true });
  expect(logs[0].msg).toContain('--insecure');
  expect((await get('/restconf', { host: 'agent.example' })).status).toBe(200);
  expect((await get('/restconf', { origin: 'https://other.example' })).status).toBe(403);
});

test.each([
  [{ host: 'localhost:9000' }, 200],
  [{ host: '[::1]:8080' }, 200],
  [{ host: 'localhost:9000', origin: 'http://localhost:9000' }, 200],
  [{ host: 'rebound.example' }, 403],
  [{ host: 'localhost.rebound.example' }, 403],
  [{ host: '127.0.0.1.rebound.example' }, 403],
  [{ origin: 'https://other.example' }, 403],
  [{ host: 'localhost:9000', origin: 'http://localhost:3000' }, 403],
  [{ origin: 'null' }, 403],
])(
  'the open loopback default answers %j with %i, and health checks always',
  async (headers, status) => {
    const { get } = await startRestconf();
    for (const path of ['/restconf/data', '/metrics', '/']) {
      expect((await get(path, headers)).status).toBe(status);
    }
    expect((await get('/healthz', headers)).status).toBe(200);
  },
);

test('with credentials, a write from a foreign Origin is still refused', async () => {
  const { request, url } = await startRestconf({ users });
  const post = (origin) => request('POST', light, entry, { authorization: 'Bearer t', origin });
  expect((await post('https://other.example')).status).toBe(403);
  expect((await post(url)).status).toBe(201);
});
