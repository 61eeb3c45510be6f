// The lists of ietf-twamp (RFC 8913).
import { configList, twampRoot } from '../../model/config-list.js';
import type { RootConfig } from '../../model/generated/types.js';
import { keyList } from '../../model/key-lists.js';
import type { SessionNames } from '../../session/kind.js';

export const ctrlConnections = configList(
  'ctrl-connection',
  twampRoot,
  'client',
  'ctrl-connection',
);
export const testSessions = configList('test-session', twampRoot, 'session-sender', 'test-session');

export const clientKeys = keyList(
  "the TWAMP client's",
  configList('key', twampRoot, 'client', 'key-chain'),
);
export const serverKeys = keyList(
  "the TWAMP server's",
  configList('key', twampRoot, 'server', 'key-chain'),
);

/** Each connection's requests. A request and the test-session of its name are one session. */
export const requestLists = (tree: RootConfig): SessionNames[] =>
  ctrlConnections.entries(tree).map((connection) => ({
    noun: `test-session-request of ctrl-connection ${JSON.stringify(connection.name)}`,
    otherHalf: testSessions,
    entries: () => connection['test-session-request'] ?? [],
    refuseAt: (name) => (message) =>
      ctrlConnections.refuseAt(connection.name)(message, ['test-session-request', name]),
  }));
