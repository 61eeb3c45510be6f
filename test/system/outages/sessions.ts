// Every kind of session, continuous and repeating, fast and slow, and a far host that answers them.
import { expect, vi } from 'vitest';
import { paths, startAgent, sumOf } from '../../support/agent.js';
import { sessionPath } from '../../support/owamp.js';

export const kinds = [
  ...['twamp', 'light', 'stamp', 'mesh'],
  ...['owamp-to', 'owamp-from', 'owamp-both'],
  ...['dns', 'icmp'],
];

export const lossTimeoutSeconds = 1;
const forever = 2 ** 32 - 1;
const ports = { light: 9001, stamp: 9002 };

export const rhythms = {
  fast: { spacingSeconds: 0.1 },
  slow: { spacingSeconds: 1 },
  'fast-repeating': { spacingSeconds: 0.1, count: 4, restSeconds: 0 },
  'slow-repeating': { spacingSeconds: 1, count: 4, restSeconds: 0 },
  resting: { spacingSeconds: 0.1, count: 10, restSeconds: 1 },
};

export interface Session {
  name: string;
  kind: string;
  spacingSeconds: number;
  /** The packets of a run, in a session that repeats for ever. */
  count?: number;
  restSeconds?: number;
}

export const sessionsOf = (rhythmNames = Object.keys(rhythms)): Session[] =>
  kinds.flatMap((kind) =>
    rhythmNames.map((rhythm) => ({ name: `${kind}-${rhythm}`, kind, ...rhythms[rhythm] })),
  );

function leavesOf({ spacingSeconds, count, restSeconds }: Session) {
  return {
    stream: { 'periodic-interval': `${spacingSeconds}`, 'number-of-packets': count },
    repeats: count === undefined ? {} : { repeat: forever, 'repeat-interval': restSeconds },
    measurement: {
      'loss-timeout': `${lossTimeoutSeconds}`,
      'measurement-interval': '1',
      sla: { consecutive: 2 },
      'loss-detection': { 'missed-probes': spacingSeconds < 1 ? 5 : 3 },
    },
  };
}

/** The near agent's configuration. Each TWAMP session has a control connection of its own. */
export function nearConfig(sessions: Session[], address: string) {
  const entries = (pattern: RegExp, leaves: (session: Session) => object) =>
    sessions
      .filter(({ kind }) => pattern.test(kind))
      .map((session) => ({ name: session.name, ...leaves(session) }));
  const common = (session: Session) => Object.assign({}, ...Object.values(leavesOf(session)));
  const testSessions = entries(/^twamp$/, (session) => {
    const { stream, measurement } = leavesOf(session);
    const ours = Object.entries({ ...measurement, continuous: session.count === undefined });
    return {
      ...stream,
      'number-of-packets': session.count ?? 0,
      ...Object.fromEntries(ours.map(([leaf, value]) => [`twamp-agent:${leaf}`, value])),
    };
  });
  const connections = entries(/^twamp$/, (session) => ({
    'server-ip': address,
    'test-session-request': [
      { name: session.name, 'reflector-ip': address, ...leavesOf(session).repeats },
    ],
  }));
  const light = entries(/^(light|stamp)$/, (session) => ({
    ...common(session),
    protocol: session.kind === 'stamp' ? 'stamp' : 'twamp-light',
    reflector: address,
    'reflector-udp-port': ports[session.kind],
    'stateful-reflector': session.kind === 'stamp',
  }));
  const owamp = entries(/^owamp/, (session) => ({
    ...common(session),
    server: address,
    direction: session.kind.slice('owamp-'.length),
  }));
  return {
    'ietf-twamp:twamp': {
      client: { 'ctrl-connection': connections },
      'session-sender': { 'test-session': testSessions },
    },
    'twamp-agent:agent': {
      light: { session: light },
      owamp: { session: owamp },
      probe: entries(/^(dns|icmp)$/, (session) => ({
        ...common(session),
        target: address,
        [session.kind]: session.kind === 'dns' ? { 'query-name': 'far.cluster.local' } : {},
      })),
      mesh: entries(/^mesh$/, (session) => ({
        ...common(session),
        peer: [address],
        'reflector-udp-port': ports.stamp,
      })),
    },
  };
}

/** The far agent's configuration, in which every responder serves only `prefix`. */
export function farConfig(prefix = '0.0.0.0/0') {
  const allowed = { 'allow-prefix': [prefix] };
  const reflector = [
    { name: 'light', protocol: 'twamp-light', 'udp-port': ports.light, ...allowed },
    { name: 'stamp', protocol: 'stamp', 'udp-port': ports.stamp, stateful: true, ...allowed },
  ];
  return {
    'ietf-twamp:twamp': { server: { 'admin-state': true, 'twamp-agent:allow-prefix': [prefix] } },
    'twamp-agent:agent': {
      limits: { 'max-connections-per-source': 500 },
      light: { reflector },
      owamp: { server: allowed },
    },
  };
}

export const startFarAgent = (host) => startAgent({ host, config: farConfig() });

export async function resultsOf(agent, { name, kind }: Session) {
  if (kind === 'mesh') return (await agent.get(`twamp-agent:agent/mesh=${name}`)).member[0].results;
  if (kind.startsWith('owamp')) return agent.results(sessionPath(name));
  const pathOf = { twamp: paths.twampSession, dns: paths.probe, icmp: paths.probe }[kind];
  return agent.results((pathOf ?? paths.lightSession)(name));
}

/** Waits until every session is up. A failure names those that are not, with their reasons. */
export function allUp(agent, sessions: Session[]) {
  return vi.waitFor(
    async () => {
      const samples = await agent.metrics();
      const isDown = ({ name }) => !sumOf(samples, 'twamp_session_up', { session: name });
      const describe = async (session) => [
        session.name,
        (await resultsOf(agent, session))['last-error'],
      ];
      expect(await Promise.all(sessions.filter(isDown).map(describe))).toEqual([]);
    },
    { timeout: 90_000, interval: 500 },
  );
}
