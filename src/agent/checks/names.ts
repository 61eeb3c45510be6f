import { diffList, quote } from '../../yang/index.js';
import type { RootConfig } from '../generated/types.js';
import {
  connections,
  lightSessions,
  meshes,
  owampSessions,
  probes,
  testSessions,
} from './lists.js';
import type { Change, NamedList } from './lists.js';
import { nameOf, type Refuse } from './refusal.js';

type Named = { readonly name: string };
type SessionList = NamedList<Named>;

/** A session's name is unique across the agent. Only new names can clash. */
export function checkNames({ before, after }: Change): void {
  const claimed = new Map<string, SessionList[]>();
  const lists = sessionLists(after);
  const earlier = new Map(sessionLists(before).map((list) => [list.noun, list.entries(before)]));
  for (const list of lists) {
    for (const { name } of diffList(earlier.get(list.noun), list.entries(after), nameOf).added) {
      claimed.set(name, [...(claimed.get(name) ?? []), list]);
    }
  }
  if (claimed.size === 0) return;

  for (const holder of lists) {
    for (const { name } of holder.entries(after)) {
      const rival = claimed.get(name)?.find((list) => !mayShare(list, holder));
      rival?.refuseAt(name)(
        `the name ${quote(name)} is taken by a ${holder.noun}; ` +
          'names of sessions are unique across the agent, so choose another',
      );
    }
  }
}

const ownLists: SessionList[] = [lightSessions, owampSessions, probes, meshes];

function sessionLists(tree: RootConfig): SessionList[] {
  const requestLists = connections.entries(tree).map((connection) => ({
    noun: `test-session-request of ctrl-connection ${JSON.stringify(connection.name)}`,
    entries: () => connection['test-session-request'] ?? [],
    refuseAt:
      (name: string): Refuse =>
      (message) =>
        connections.refuseAt(connection.name)(message, ['test-session-request', name]),
  }));
  return [...ownLists, testSessions, ...requestLists];
}

/** A test-session and the test-session-request of its name are two halves of one session. */
function mayShare(one: SessionList, other: SessionList): boolean {
  const areHalves = [one, other].includes(testSessions);
  return one === other || (areHalves && !ownLists.includes(one) && !ownLists.includes(other));
}
