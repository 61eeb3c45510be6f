import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { hashPassword, hashToken, matchesPassword } from '../../src/management/secrets.js';
import { basic, light, session, startRestconf } from '../support/restconf.js';
import { scratchFile } from '../support/scratch.js';

vi.mock('../../src/management/secrets.js', { spy: true });

const lines = {
  admin: `admin:read-write:${await hashPassword('pass:wörd')}`,
  robot: `robot:read-write:${hashToken('robot-token')}`,
  viewer: `viewer:read-only:${hashToken('viewer-token')}`,
};
const admin = basic('admin', 'pass:wörd');
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const entry = { 'twamp-agent:session': [session('a')] };

async function start() {
  const users = scratchFile('users', Object.values(lines).join('\n'));
  const server = await startRestconf({ users, invoke: async () => undefined });
  const statusFor = async (headers, more = {}) =>
    (await server.get('/restconf', headers, more)).status;
  vi.mocked(matchesPassword).mockClear();
  return { ...server, users, statusFor };
}

test('everything but the health checks needs credentials, and says which kinds', async () => {
  const { get } = await start();
  const guarded = ['/', '/metrics', '/.well-known/host-meta', '/restconf/streams/NETCONF/json'];
  for (const path of [...guarded, light, '/unknown', '/healthz/../metrics', '/metrics?/healthz']) {
    const { status, headers, error } = await get(path);
    expect([status, error['error-tag']]).toEqual([401, 'access-denied']);
    expect(headers['www-authenticate']).toMatch(/^Basic .*Bearer /);
  }
  expect([(await get('/healthz')).status, (await get('/readyz')).status]).toEqual([200, 200]);
});

test.each([
  ['a password', admin, 200],
  ['a password in decomposed Unicode', basic('admin', 'pass:wo\u0308rd'), 200],
  ['a token', bearer('robot-token'), 200],
  ["a token as its user's password", basic('robot', 'robot-token'), 200],
  ['a wrong password', basic('admin', 'wrong'), 401],
  ["another user's password", basic('robot', 'pass:wörd'), 401],
  ['a real password under an unknown name', basic('__proto__', 'pass:wörd'), 401],
  ["another user's token", basic('admin', 'robot-token'), 401],
  ['a token under no name', basic('', 'robot-token'), 401],
  ['a password as a token', bearer('pass:word'), 401],
  ['the stored hash as a token', bearer(hashToken('robot-token')), 401],
  ['an unknown scheme', { authorization: 'Digest abc' }, 401],
])('a login with %s gets the right answer', async (_, headers, status) => {
  expect(await (await start()).statusFor(headers)).toBe(status);
});

test('a read-only user reads and gets history, and changes nothing', async () => {
  const { request, datastore } = await start();
  const as = async (method, path, body?) =>
    (await request(method, path, body, bearer('viewer-token'))).status;
  expect(await as('GET', '/restconf/data')).toBe(200);
  expect(await as('POST', '/restconf/operations/twamp-agent:get-history')).toBe(200);
  expect(await as('POST', '/restconf/operations/twamp-agent:clear-history')).toBe(403);
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE']) {
    expect(await as(method, `${light}/session=a`, entry)).toBe(403);
  }
  expect(datastore.origins).toEqual([]);
});

test('an edit carries the name of its user', async () => {
  const { request, datastore } = await start();
  await request('POST', light, entry, bearer('robot-token'));
  expect(datastore.origins).toMatchObject([{ user: 'robot' }]);
});

test('a password that comes with every request is hashed once', async () => {
  const { statusFor } = await start();
  const statuses = await Promise.all(Array.from({ length: 30 }, () => statusFor(admin)));
  expect(new Set([...statuses, await statusFor(admin)])).toEqual(new Set([200]));
  expect(matchesPassword).toHaveBeenCalledOnce();
});

describe('failed logins', () => {
  test('are throttled, even side by side, for that name from that address alone', async () => {
    const { statusFor, get } = await start();
    expect(await statusFor(admin)).toBe(200);
    const guesses = Array.from({ length: 12 }, (_, i) => statusFor(basic('admin', `guess${i}`)));
    expect((await Promise.all(guesses)).sort()).toEqual([
      ...Array(5).fill(401),
      ...Array(7).fill(429),
    ]);
    const refused = await get('/restconf', admin);
    expect(refused.status).toBe(429);
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(0);
    expect(await statusFor(bearer('robot-token'))).toBe(200);
  });

  test('are throttled across names too, but not across addresses', async () => {
    const users = scratchFile('users', lines.robot);
    const { app } = await startRestconf({ users });
    const from = async (remoteAddress, headers) =>
      (await app.inject({ url: '/', remoteAddress, headers })).statusCode;
    for (let i = 0; i < 20; i++) await from(`::ffff:127.0.0.2`, basic(`user${i}`, 'guess'));
    expect(await from('127.0.0.2', bearer('robot-token'))).toBe(429);
    expect(await from('127.0.0.3', bearer('robot-token'))).toBe(200);
  });

  test('are logged without the secret, and without a name that may be one', async () => {
    const { statusFor, logs } = await start();
    await statusFor(basic('robot', 'hunter2'));
    await statusFor(basic('hunter2', 'robot'));
    expect(logs.filter(({ msg }) => msg === 'login failed').map(({ user }) => user)).toEqual([
      'robot',
      undefined,
    ]);
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });
});

test("a changed users file takes effect, and ends only a removed user's stream", async () => {
  const { users, statusFor, open } = await start();
  const listen = async (headers) =>
    (await open('GET', '/restconf/streams/NETCONF/json', undefined, headers)).resume();
  const [removed, kept] = [await listen(admin), await listen(bearer('robot-token'))];
  writeFileSync(users, `${lines.robot}\nnew:read-only:${hashToken('new-token')}`);
  await once(removed, 'error');
  expect([await statusFor(admin), await statusFor(bearer('new-token'))]).toEqual([401, 200]);
  expect(kept.destroyed).toBe(false);
});

test('a users file that turns bad is logged, and the old users stay', async () => {
  const { users, statusFor, logs } = await start();
  writeFileSync(users, 'admin:read-write:hunter2');
  await expect.poll(() => logs.find(({ level }) => level === 50)?.reason).toContain('users:1');
  expect(await statusFor(bearer('robot-token'))).toBe(200);
});
