import { outcomeOf, resultFields, titleOf, type Session } from './session.js';
import type { Results } from './summary.js';

export interface System {
  version?: string;
  'node-name'?: string;
  'socket-driver'?: string;
  clock?: { synchronized?: boolean };
}

/** Everything that the page and `twamp-agent status` show of one agent. */
export interface Overview {
  system: System;
  /** In order of their titles. */
  sessions: Session[];
  /** What is wrong besides sessions: a port that is not bound, a look-up that fails. */
  problems: string[];
}

/** Gets a path below /restconf/ as JSON; data that does not exist is `undefined`. */
export type Read = (path: string) => Promise<unknown>;

interface Entry {
  name: string;
  'last-error'?: string;
  results?: Results;
}

interface SessionEntry extends Entry {
  member?: Entry[];
}

interface AgentTree {
  system?: System;
  light?: {
    reflector?: Entry[];
    session?: (SessionEntry & { reflector: string; protocol?: string })[];
  };
  owamp?: { server?: Omit<Entry, 'name'>; session?: (SessionEntry & { server: string })[] };
  probe?: (Entry & { target: string; dns?: object })[];
  mesh?: (Entry & { member?: { address: string; node?: string; results?: Results }[] })[];
}

interface TwampTree {
  client?: {
    'ctrl-connection'?: {
      'server-ip': string;
      'test-session-request'?: { name: string; 'reflector-ip'?: string }[];
    }[];
  };
  server?: { 'twamp-agent:last-error'?: string };
  'session-sender'?: {
    'test-session'?: {
      name: string;
      'twamp-agent:results'?: Results;
      'twamp-agent:member'?: Entry[];
    }[];
  };
}

const memberFields = `member(name;results${resultFields})`;
const agentFields = [
  'system',
  `light(reflector(name;last-error);session(name;reflector;protocol;results${resultFields};${memberFields}))`,
  `owamp(server/last-error;session(name;server;results${resultFields};${memberFields}))`,
  `probe(name;target;dns;results${resultFields})`,
  `mesh(name;last-error;member(address;node;results${resultFields}))`,
];
const twampFields = [
  'client/ctrl-connection(server-ip;test-session-request(name;reflector-ip))',
  'server/twamp-agent:last-error',
  `session-sender/test-session(name;twamp-agent:results${resultFields};twamp-agent:${memberFields})`,
];

export async function readOverview(read: Read): Promise<Overview> {
  const [agent = {}, twamp = {}] = await Promise.all([
    readTree<AgentTree>(read, 'twamp-agent:agent', agentFields),
    readTree<TwampTree>(read, 'ietf-twamp:twamp', twampFields),
  ]);
  const byText = new Intl.Collator('en', { numeric: true });
  const sessions = [...twampSessions(twamp), ...agentSessions(agent)].sort(
    (a, b) => byText.compare(titleOf(a), titleOf(b)) || byText.compare(a.peer, b.peer),
  );
  return { system: agent.system ?? {}, sessions, problems: problemsOf(agent, twamp) };
}

async function readTree<Tree>(
  read: Read,
  top: string,
  fields: string[],
): Promise<Tree | undefined> {
  const reply = await read(`data/${top}?fields=${encodeURIComponent(fields.join(';'))}`);
  return (reply as Record<string, Tree> | undefined)?.[top];
}

function twampSessions(twamp: TwampTree): Session[] {
  const peers = new Map<string, string>();
  for (const connection of twamp.client?.['ctrl-connection'] ?? []) {
    for (const request of connection['test-session-request'] ?? []) {
      const reflector = request['reflector-ip'] ?? '';
      // An all-zero address stands for the control connection's.
      peers.set(request.name, /[^0.:]/.test(reflector) ? reflector : connection['server-ip']);
    }
  }
  const list = 'data/ietf-twamp:twamp/session-sender/test-session';
  return (twamp['session-sender']?.['test-session'] ?? []).flatMap(({ name, ...state }) => {
    const entry = {
      name,
      results: state['twamp-agent:results'],
      member: state['twamp-agent:member'],
    };
    const below = `${list}=${encodeURIComponent(name)}/twamp-agent:`;
    return linesOf(entry, below, 'twamp', peers.get(name) ?? '');
  });
}

/** A session is one line, or one for each member link. `below` leads the paths of its children. */
function linesOf(entry: SessionEntry, below: string, protocol: string, peer: string): Session[] {
  const common = { name: entry.name, protocol, peer };
  if (!entry.member) {
    return [{ ...common, resource: `${below}results`, ...outcomeOf(entry.results) }];
  }
  return entry.member.map(({ name, results }) => ({
    ...common,
    member: name,
    isLink: true,
    resource: `${below}member=${encodeURIComponent(name)}/results`,
    ...outcomeOf(results),
  }));
}

function agentSessions({ light, owamp, probe = [], mesh = [] }: AgentTree): Session[] {
  const path = (list: string, name: string): string =>
    `data/twamp-agent:agent/${list}=${encodeURIComponent(name)}`;
  const session = (list: string, entry: Entry, protocol: string, peer: string): Session[] =>
    linesOf(entry, `${path(list, entry.name)}/`, protocol, peer);
  return [
    ...(light?.session ?? []).flatMap((entry) =>
      session('light/session', entry, entry.protocol ?? 'twamp-light', entry.reflector),
    ),
    ...(owamp?.session ?? []).flatMap((entry) =>
      session('owamp/session', entry, 'owamp', entry.server),
    ),
    ...probe.flatMap((entry) => session('probe', entry, entry.dns ? 'dns' : 'icmp', entry.target)),
    ...mesh.flatMap(({ name, member = [] }) =>
      member.map(({ address, node, results }) => ({
        name,
        member: address,
        node,
        protocol: 'stamp',
        peer: address,
        resource: `${path('mesh', name)}/member=${encodeURIComponent(address)}/results`,
        ...outcomeOf(results),
      })),
    ),
  ];
}

function problemsOf({ light, owamp, mesh }: AgentTree, { server }: TwampTree): string[] {
  const among = (kind: string, entries: Entry[] = []): string[] =>
    entries.flatMap(({ name, 'last-error': error }) => (error ? `${kind} ${name}: ${error}` : []));
  const servers = {
    TWAMP: server?.['twamp-agent:last-error'],
    OWAMP: owamp?.server?.['last-error'],
  };
  return [
    ...Object.entries(servers).flatMap(([name, error]) =>
      error ? [`${name} server: ${error}`] : [],
    ),
    ...among('Reflector', light?.reflector),
    ...among('Mesh', mesh),
  ];
}

export const describeSystem = (system: System): string =>
  [
    `twamp-agent ${system.version}`,
    `${system['socket-driver'] === 'native' ? 'kernel' : 'user-space'} timestamps`,
    `clock ${system.clock?.synchronized ? '' : 'not '}synchronised`,
  ].join(' · ');
