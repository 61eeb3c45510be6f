import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { openConfigStore, StateDirectory, StoreError } from '../../src/store/index.js';
import { openSqlite, statement } from '../../src/store/sqlite.js';
import { scratchFile, scratchFolder } from '../support/scratch.js';

const session = Array.from({ length: 200 }, (_, i) => ({ name: `s${i}`, reflector: '127.0.0.1' }));
const running = { 'twamp-agent:agent': { light: { session } } };

function using(path, use) {
  const directory = new StateDirectory(path);
  try {
    return use(directory);
  } finally {
    directory.close();
  }
}

const save = (directory) => openConfigStore(directory, schema).save({ running, appliedFile: {} });
const load = (directory) => openConfigStore(directory, schema).saved;
const modeOf = (...path) => statSync(join(...path)).mode & 0o777;

test('a directory is made for its owner alone, and every file in it has mode 0600', () => {
  const path = join(scratchFolder(), 'var/state');
  using(path, (directory) => {
    save(directory);
    const modes = readdirSync(path).map((name) => [name, modeOf(path, name)]);
    expect(Object.fromEntries(modes)).toEqual({
      lock: 0o600,
      'config.db': 0o600,
      'config.db-journal': 0o600,
    });
  });
  expect(modeOf(path)).toBe(0o700);
});

test('a store restored with looser permissions is made private again', () => {
  const path = scratchFolder();
  using(path, save);
  chmodSync(join(path, 'config.db'), 0o644);
  using(path, load);
  expect(modeOf(path, 'config.db')).toBe(0o600);
});

test('a directory has one holder at a time', () => {
  const path = scratchFolder();
  using(path, () => expect(() => new StateDirectory(path)).toThrow(/in use by another agent/));
  expect(using(path, load).running).toEqual({});
});

test('a path that cannot be a directory is named', () => {
  expect(() => new StateDirectory(scratchFile('plain', ''))).toThrow(
    /cannot use .*plain as the state/,
  );
  expect(() => new StateDirectory('/proc/twamp/state')).toThrow(/cannot use .* as the state/);
});

test('a first start that was killed while creating the store leaves nothing in the way', () => {
  const path = scratchFolder();
  writeFileSync(join(path, 'config.db.new'), 'half a file');
  expect(using(path, load).running).toEqual({});
});

const bytes = (change) => (file) => writeFileSync(file, change(readFileSync(file)));
const sql = (script) => (file) => openSqlite(file).exec(script).close();

test.each([
  ['is not a database', bytes(() => 'hello '.repeat(100)), /is damaged/],
  ['is empty', bytes(() => ''), /is damaged/],
  ['is cut short', bytes((all) => all.subarray(0, 8192)), /is damaged/],
  ['has a page of zeros', bytes((all) => all.fill(0, 12_288, 16_384)), /is damaged/],
  [
    'has one digit changed',
    bytes((all) => all.fill('9', all.indexOf('127.0'), all.indexOf('127.0') + 1)),
    /is damaged .*checksum/,
  ],
  ['has lost a row', sql("DELETE FROM node WHERE name = 'light'"), /is damaged .*parent/],
  ['has lost its table', sql('DROP TABLE node'), /is damaged/],
  ['belongs to another program', sql('PRAGMA application_id = 1'), /is damaged .*another program/],
  ['is from a newer release', sql('PRAGMA user_version = 99'), /format 99, from a newer release/],
])('a store that %s stops the start and is left as it is', (_, harm, message) => {
  const path = scratchFolder();
  const file = join(path, 'config.db');
  using(path, save);
  harm(file);
  const before = readFileSync(file);
  expect(() => using(path, load)).toThrow(StoreError);
  expect(() => using(path, load)).toThrow(message);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('an older format is migrated step by step, or not at all', () => {
  const path = scratchFolder();
  const rowsAfter = (...migrations) =>
    using(path, (directory) =>
      statement(
        directory.open({ file: 'test.db', migrations, pragmas: [] }),
        'SELECT * FROM t',
      ).all(),
    );
  const first = 'CREATE TABLE t (a); INSERT INTO t VALUES (1)';
  const second = 'ALTER TABLE t ADD b DEFAULT 2';
  expect(rowsAfter(first)).toEqual([{ a: 1 }]);
  expect(() => rowsAfter(first, second, 'not SQL')).toThrow(StoreError);
  expect(rowsAfter(first)).toEqual([{ a: 1 }]);
  expect(rowsAfter(first, second, 'UPDATE t SET a = a + b')).toEqual([{ a: 3, b: 2 }]);
});
