import { chmodSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, succeed, twampAgent } from '../support/processes.js';
import { basic, startRestconf } from '../support/restconf.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const passwd = [...twampAgent, 'passwd'];
const modeOf = (path) => statSync(path).mode & 0o777;

test('the printed line admits the password from standard input, and does not hold it', async () => {
  const line = await succeed([...passwd, 'alice'], { input: 'open sesame \r\n' });
  expect(line).toMatch(/^alice:read-write:\$scrypt\$\S+\n$/);
  expect(line).not.toContain('sesame');
  const { get } = await startRestconf({ users: scratchFile('users', line) });
  expect((await get('/restconf', basic('alice', 'open sesame '))).status).toBe(200);
});

test('--token with --users makes a private file and prints a token that works', async () => {
  const users = join(scratchFolder(), 'users');
  const token = await succeed([...passwd, 'robot', '--token', '--users', users]);
  expect(modeOf(users)).toBe(0o600);
  expect(readFileSync(users, 'utf8')).not.toContain(token.trim());
  const { get } = await startRestconf({ users });
  expect((await get('/restconf', { authorization: `Bearer ${token.trim()}` })).status).toBe(200);
});

test("a new secret replaces the user's old one of that kind, and keeps its role and all else", async () => {
  const old = `bob:read-only:$sha256$${'0'.repeat(64)}`;
  const users = scratchFile('users', `# ops\n${old}\nbob:read-only:certificate`);
  chmodSync(users, 0o640);
  await succeed([...passwd, 'bob', '--token', '--users', users]);
  const text = readFileSync(users, 'utf8');
  expect(text).toMatch(/^# ops\nbob:read-only:certificate\nbob:read-only:\$sha256\$\w{64}\n$/);
  expect(text).not.toContain(old);
  expect(modeOf(users)).toBe(0o640);
});

test('a file that is not a users file is left alone', async () => {
  const users = scratchFile('notes', 'shopping list');
  const { code, stderr } = await run([...passwd, 'bob', '--certificate', '--users', users]);
  expect([code, readFileSync(users, 'utf8')]).toEqual([2, 'shopping list']);
  expect(stderr).toContain('notes:1');
});

test.each([
  [['a:b'], 'pw', 'colon'],
  [['alice'], '\n', 'empty'],
  [['alice'], 'one\ntwo\n', 'one line'],
  [['alice', '--role', 'root'], 'pw', 'read-only, read-write'],
])('passwd %j with input %j is wrong usage', async (args, input, reason) => {
  const { code, stdout, stderr } = await run([...passwd, ...args], { input });
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr).toContain(reason);
});
