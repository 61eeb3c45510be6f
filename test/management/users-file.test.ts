import { expect, test } from 'vitest';
import { hashToken, matchesPassword } from '../../src/management/secrets.js';
import { parseUsers } from '../../src/management/users.js';

const hash = hashToken('t');
const clean = `# operators\nzoë:read-write:${hash}\n\nrouter 1:read-only:certificate\n`;
const parse = (content) =>
  parseUsers(Buffer.from(content), 'users').map(({ name, role, secret }) => ({
    name,
    role,
    secret,
  }));

test('each line gives a name, a role and a secret', () => {
  expect(parse(clean)).toMatchObject([
    { name: 'zoë', role: 'read-write', secret: { kind: 'token' } },
    { name: 'router 1', role: 'read-only', secret: { kind: 'certificate' } },
  ]);
});

test.each([
  ['a byte-order mark', `\ufeff${clean}`],
  ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['CRLF', clean.replaceAll('\n', '\r\n')],
  ['stray spaces', clean.replace(/[:\n]/g, ' $&\t')],
  ['capitals', clean.replace(/:.*/g, (rest) => rest.toUpperCase())],
  ['decomposed Unicode', clean.normalize('NFD')],
])('a file with %s reads the same', (_, content) => {
  expect(parse(content)).toEqual(parse(clean));
});

test.each([
  ['\nadmin:hunter2', 'users:2: expected NAME:ROLE:SECRET'],
  [`:read-only:${hash}`, 'users:1: expected NAME:ROLE:SECRET'],
  [`admin:hunter2:${hash}`, 'users:1: the role must be read-only or read-write'],
  ['admin:read-only:hunter2', 'users:1: the secret must be'],
  [`admin:read-only:${hash.slice(0, -1)}`, 'users:1: the secret must be'],
  [
    `admin:read-only:$scrypt$ln=30,r=8,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`,
    'users:1: the secret must be',
  ],
  [`admin:read-only:${hashToken('')}`, 'users:1: this is the hash of an empty token'],
  [Buffer.from(clean, 'latin1'), 'users:2: this line is not UTF-8'],
])('a bad line is named, and never quoted: %#', (content, message) => {
  expect(() => parse(content)).toThrow(message);
  expect(() => parse(content)).not.toThrow('hunter2');
});

test("a password hash is scrypt, by RFC 7914's third test vector", async () => {
  const unpadded = (bytes) => bytes.toString('base64').replaceAll('=', '');
  const derived = Buffer.from(
    '7023bdcb3afd7348461c06cd81fd38ebfda8fbba904f8e3ea9b543f6545da1f2',
    'hex',
  );
  const salt = Buffer.from('SodiumChloride');
  const [{ secret }] = parse(
    `a:read-only:$scrypt$ln=14,r=8,p=1$${unpadded(salt)}$${unpadded(derived)}`,
  );
  expect(await matchesPassword(secret, 'pleaseletmein')).toBe(true);
  expect(await matchesPassword(secret, 'pleaseletmeout')).toBe(false);
});
