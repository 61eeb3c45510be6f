import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { openConfigStore, StateDirectory } from '../../src/store/index.js';
import { applyEdit, atOnce, decodeObject, pathOf } from '../../src/yang/index.js';
import { readPragma, setPragma, statement } from '../../src/store/sqlite.js';
import { scratchFolder } from '../support/scratch.js';

function open(path = scratchFolder()) {
  const directory = new StateDirectory(path);
  onTestFinished(() => directory.close());
  const opening = vi.spyOn(directory, 'open');
  const store = openConfigStore(directory, schema);
  const reopened = () => (directory.close(), open(path));
  return { path, store, reopened, database: opening.mock.results[0].value };
}

const twamp = (connections) =>
  decodeObject(schema, { 'ietf-twamp:twamp': { client: { 'ctrl-connection': connections } } });
const requests = (names) => names.map((name) => ({ name, 'reflector-ip': '::1' }));
const underOneConnection = (names) =>
  twamp([{ name: 'c', 'server-ip': '::1', 'test-session-request': requests(names) }]);

test('a new store is empty, and one without a directory keeps what it is given', () => {
  expect(open().store.saved).toEqual({ running: {}, appliedFile: {} });
  const store = openConfigStore(new StateDirectory(), schema);
  const next = { running: underOneConnection(['a']), appliedFile: {} };
  store.save(next);
  expect(store.saved).toBe(next);
});

test('after any series of saves, both trees come back exactly, in order', () => {
  const names = fc.shuffledSubarray(['a', '', '__proto__', 'a/b', 'x=1', '%2F', "'é😀"]);
  const connection = (name) =>
    fc.record(
      {
        name: fc.constant(name),
        'server-tcp-port': fc.nat(2),
        'test-session-request': names.map(requests),
      },
      { requiredKeys: ['name'] },
    );
  const tree = names.chain((chosen) => fc.tuple(...chosen.slice(0, 3).map(connection))).map(twamp);
  let opened = open();
  fc.assert(
    fc.property(tree, tree, fc.boolean(), (value, appliedFile, restarts) => {
      const running = applyEdit(schema, opened.store.saved.running, {
        operation: 'replace',
        path: [],
        value,
      });
      opened.store.save({ running, appliedFile });
      if (restarts) opened = opened.reopened();
      expect(opened.store.saved).toEqual({ running: value, appliedFile });
    }),
  );
});

test('one edit among many sessions under one connection writes one row', () => {
  const { store, database } = open();
  const many = underOneConnection(Array.from({ length: 2000 }, (_, i) => `s${i}`));
  store.save({ running: many, appliedFile: many });
  const changes = statement(database, 'SELECT total_changes()').pluck();
  function rowsFor(operation, name, value?) {
    const path = pathOf(
      schema,
      'ietf-twamp:twamp',
      'client',
      ['ctrl-connection', 'c'],
      ['test-session-request', name],
    );
    const before = changes.get();
    const edit = value ? { operation, path, value } : { operation, path };
    store.save({ running: applyEdit(schema, store.saved.running, edit), appliedFile: many });
    return changes.get() - before;
  }
  expect(rowsFor('merge', 's1000', { repeat: 1 })).toBe(1);
  expect(rowsFor('create', 'new', requests(['new'])[0])).toBe(1);
  expect(rowsFor('delete', 's0')).toBe(1);
});

test('a save that does not fit changes neither tree, and the next one that fits works', () => {
  const { store, database, reopened } = open();
  const small = underOneConnection(['a']);
  store.save({ running: small, appliedFile: {} });
  setPragma(database, 'max_page_count = 1');
  const large = underOneConnection(Array.from({ length: 500 }, (_, i) => `s${i}`));
  expect(() => store.save({ running: {}, appliedFile: large })).toThrow(
    expect.objectContaining({ tag: 'resource-denied', message: expect.stringContaining('full') }),
  );
  expect(store.saved).toEqual({ running: small, appliedFile: {} });
  const next = { running: underOneConnection(['a', 'b']), appliedFile: {} };
  store.save(next);
  expect(reopened().store.saved).toEqual(next);
});

test('every commit waits for the disk', () => {
  const full = 2;
  expect(readPragma(open().database, 'synchronous')).toBe(full);
});

test('a removed key is gone from the files', () => {
  const { store, path } = open();
  const key = 'c2VjcmV0IHNlY3JldA==';
  const holdsKey = () =>
    ['config.db', 'config.db-journal'].some((name) => readFileSync(join(path, name)).includes(key));
  const running = { 'twamp-agent:agent': { 'key-chain': [{ 'key-id': 'k', 'secret-key': key }] } };
  store.save({ running, appliedFile: {} });
  expect(holdsKey()).toBe(true);
  store.save({ running: {}, appliedFile: {} });
  expect(holdsKey()).toBe(false);
});

test('a store of format 1, as the first release wrote it, opens with all that it held', () => {
  const path = scratchFolder();
  copyFileSync('test/fixtures/store/format-1.db', join(path, 'config.db'));
  const expected = JSON.parse(readFileSync('test/fixtures/store/format-1.json', 'utf8'));
  expect(open(path).store.saved).toEqual(expected);
  expect(decodeObject(schema, expected.running)).toEqual(expected.running);
});

test('a draft counts for nothing until it is saved', () => {
  const { store, reopened } = open();
  const first = { running: underOneConnection(['a']), appliedFile: {} };
  store.save(first);
  atOnce(store.draftSliced({ ...first, running: underOneConnection(['b', 'c']) }));
  expect(store.saved).toEqual(first);
  expect(reopened().store.saved).toEqual(first);
});

test('however drafts and saves interleave, the store holds what was last saved', () => {
  const versions = [['a'], ['b', 'a'], ['c', 'd', 'e']].map((names) => ({
    running: underOneConnection(names),
    appliedFile: {},
  }));
  const move = fc.tuple(fc.nat(2), fc.constantFrom('draft', 'step', 'step', 'step', 'save'));
  let opened = open();
  fc.assert(
    fc.property(fc.array(move, { maxLength: 30, size: 'max' }), (moves) => {
      const { store } = opened;
      const drafts = versions.map((version) => store.draftSliced(version));
      let expected = store.saved;
      for (const [index, action] of moves) {
        if (action === 'draft') drafts[index] = store.draftSliced(versions[index]);
        if (action === 'save') store.save((expected = versions[index]));
        else drafts[index].next();
      }
      opened = opened.reopened();
      expect(opened.store.saved).toEqual(expected);
    }),
    { numRuns: 30 },
  );
});
