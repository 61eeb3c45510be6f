// Where the lists that the checks look at lie in a stored tree.
import type { KeyEntry } from '../keys/key-chain.js';
import type { RootConfig } from '../generated/types.js';
import { nameOf, refuseAt, touched, type Refuse, type Step } from './refusal.js';

export interface NamedList<Entry> {
  /** What to call an entry in a message. */
  readonly noun: string;
  entries(tree: RootConfig): readonly Entry[];
  refuseAt(name: string): Refuse;
}

function list<Entry>(
  noun: string,
  parent: Step[],
  member: string,
  find: (tree: RootConfig) => readonly Entry[] | undefined,
): NamedList<Entry> {
  return {
    noun,
    entries: (tree) => find(tree) ?? [],
    refuseAt: (name) => refuseAt(...parent, [member, name]),
  };
}

const agent = 'twamp-agent:agent';
const twamp = 'ietf-twamp:twamp';

export const lightSessions = list(
  'light session',
  [agent, 'light'],
  'session',
  (tree) => tree[agent]?.light?.session,
);
export const reflectors = list(
  'reflector',
  [agent, 'light'],
  'reflector',
  (tree) => tree[agent]?.light?.reflector,
);
export const owampSessions = list(
  'OWAMP session',
  [agent, 'owamp'],
  'session',
  (tree) => tree[agent]?.owamp?.session,
);

export const probes = list('probe', [agent], 'probe', (tree) => tree[agent]?.probe);
export const meshes = list('mesh', [agent], 'mesh', (tree) => tree[agent]?.mesh);
export const connections = list(
  'ctrl-connection',
  [twamp, 'client'],
  'ctrl-connection',
  (tree) => tree[twamp]?.client?.['ctrl-connection'],
);
export const testSessions = list(
  'test-session',
  [twamp, 'session-sender'],
  'test-session',
  (tree) => tree[twamp]?.['session-sender']?.['test-session'],
);

const keyChain = (
  noun: string,
  parent: Step[],
  find: (tree: RootConfig) => { readonly 'key-chain'?: readonly KeyEntry[] } | undefined,
): NamedList<KeyEntry> => list(noun, parent, 'key-chain', (tree) => find(tree)?.['key-chain']);

export const keyChains = {
  agent: keyChain(`${agent}/key-chain`, [agent], (tree) => tree[agent]),
  client: keyChain(`${twamp}/client/key-chain`, [twamp, 'client'], (tree) => tree[twamp]?.client),
  server: keyChain(`${twamp}/server/key-chain`, [twamp, 'server'], (tree) => tree[twamp]?.server),
};

/** A stored tree, and the one that an edit would make of it. */
export interface Change {
  readonly before: RootConfig;
  readonly after: RootConfig;
}

export const touchedIn = <Entry extends { readonly name: string }>(
  { before, after }: Change,
  of: NamedList<Entry>,
): Entry[] => touched(of.entries(before), of.entries(after), nameOf);
