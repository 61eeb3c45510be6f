import { expect, test } from 'vitest';
import { schema } from '../../src/model/generated/schema.js';
import { DataReader } from '../../src/management/index.js';
import { decodeObject, parsePath } from '../../src/yang/index.js';

test('a secret is left out of its entry, and cannot be read by its own path', () => {
  const running = decodeObject(schema, {
    'twamp-agent:agent': { 'key-chain': [{ 'key-id': 'k', 'secret-key': 'c2VjcmV0' }] },
  });
  const reader = new DataReader(
    { root: schema.root, running, stateOf: () => undefined },
    { content: 'all', defaults: 'explicit' },
  );
  const read = (path: string) => reader.read(parsePath(schema, path), { depth: Infinity });
  expect(read('twamp-agent:agent/key-chain=k')).toEqual([{ 'key-id': 'k' }]);
  expect(read('twamp-agent:agent/key-chain=k/secret-key')).toBeUndefined();
});
