// Two hosts whose agents measure each other with every kind of session, in every role.
import { expect } from 'vitest';
import type { AgentOptions, TestAgent } from '../support/agent.js';
import { enslave } from '../support/link-group.js';
import { startNameServer } from '../support/name-server.js';
import { cable, Host, lacksNamespaces } from '../support/namespace.js';
import { lacks } from '../support/tools.js';
import { startAgentOf } from './builds.js';

export const lacksNetwork = () => lacksNamespaces() || lacks('curl', 'dnsmasq', 'nft');

export const ports = { stamp: 8620, light: 8621, keyed: 8622, closed: 8623, metrics: 9862 };
export const passPhrase = 'a shared secret';

const peer = '192.0.2.2';
const base64 = (text: string) => Buffer.from(text).toString('base64');
const key = { 'key-id': 'shared', 'secret-key': base64(passPhrase) };
/** With `assume-synchronized`, the same series appear whatever the state of the host's clock. */
const timing = {
  'periodic-interval': '0.05',
  'measurement-interval': '0.5',
  'assume-synchronized': true,
};

const stampSession = (name: string, more = {}) => ({
  name,
  protocol: 'stamp',
  reflector: peer,
  'reflector-udp-port': ports.stamp,
  'stateful-reflector': true,
  ...timing,
  ...more,
});

const twampConnection = (name: string) => ({
  name,
  'server-ip': peer,
  'key-id': name === 'twamp' ? key['key-id'] : name,
  'test-session-request': [{ name, 'reflector-ip': peer }],
});

const twampSession = (name: string) => ({
  name,
  'number-of-packets': 1,
  'periodic-interval': timing['periodic-interval'],
  'twamp-agent:continuous': true,
  'twamp-agent:assume-synchronized': true,
  'twamp-agent:measurement-interval': timing['measurement-interval'],
});

/**
 * The near agent's configuration. A new kind of session or role belongs here, so that the next
 * release's record holds it. Whatever is named `failing-…` is meant to fail.
 */
export const configuration = {
  'ietf-twamp:twamp': {
    server: { 'admin-state': true, count: 10, 'key-chain': [key] },
    client: {
      'mode-preference-chain': [{ priority: 0, mode: 'encrypted' }],
      'key-chain': [key, { 'key-id': 'failing-key', 'secret-key': base64('unknown') }],
      'ctrl-connection': ['twamp', 'failing-key'].map(twampConnection),
    },
    'session-sender': { 'test-session': ['twamp', 'failing-key'].map(twampSession) },
  },
  'twamp-agent:agent': {
    'key-chain': [key],
    limits: { 'max-connections': 500 },
    history: { 'max-age': 86_400 },
    'link-group': [{ interface: 'lag0', member: [{ name: 'eth0' }, { name: 'eth1', id: 7 }] }],
    light: {
      reflector: [
        { name: 'stamp', 'udp-port': ports.stamp, 'micro-sessions-on': ['lag0'] },
        { name: 'light', 'udp-port': ports.light, protocol: 'twamp-light' },
        { name: 'keyed', 'udp-port': ports.keyed, 'key-id': key['key-id'] },
        { name: 'closed', 'udp-port': ports.closed, 'allow-prefix': ['198.51.100.0/24'] },
        { name: 'failing-address', 'udp-port': 8624, 'listen-ip': '192.0.2.99' },
      ].map((reflector) => ({ protocol: 'stamp', stateful: true, ...reflector })),
      session: [
        stampSession('stamp', {
          percentile: ['99.9'],
          label: [{ name: 'site', value: 'Zürich' }],
          thresholds: { delay: { raise: '0.000000001' } },
        }),
        stampSession('light', {
          protocol: 'twamp-light',
          reflector: '2001:db8::2',
          'reflector-udp-port': ports.light,
        }),
        stampSession('links', { 'micro-sessions': true }),
        stampSession('failing-prefix', { 'reflector-udp-port': ports.closed, 'loss-timeout': '1' }),
      ],
    },
    owamp: {
      server: {},
      session: [
        {
          name: 'owamp',
          server: peer,
          direction: 'both',
          'key-id': key['key-id'],
          'loss-timeout': '1',
          ...timing,
        },
      ],
    },
    probe: [
      { name: 'dns', target: peer, dns: { 'query-name': 'a.cluster.local' }, ...timing },
      { name: 'icmp', target: peer, icmp: {}, ...timing },
    ],
    mesh: [
      {
        name: 'mesh',
        peer: [peer],
        'reflector-udp-port': ports.keyed,
        'identity-port': ports.metrics,
        'key-id': key['key-id'],
        ...timing,
      },
    ],
  },
};

/** The far agent's configuration: the near one's, aimed the other way. */
export const mirrored = (config: object) =>
  JSON.parse(JSON.stringify(config).replace(/"(192\.0\.2\.|2001:db8::)2"/g, '"$11"'));

function makeHost(node: string, n: number) {
  const host = Object.assign(new Host(), { node, ipv4: `192.0.2.${n}` });
  host.sysctl('net.ipv4.ping_group_range=0 0');
  host.ip(`link add lag0 address 02:00:00:00:00:0${n} type bridge mcast_snooping 0`);
  host.raise('lag0', `${host.ipv4}/24`, `2001:db8::${n}/64`);
  return host;
}

/** Two hosts, each with a name server, joined by an aggregated link of two members. */
export async function makeNetwork() {
  const [near, far] = [makeHost('near', 1), makeHost('far', 2)];
  for (const link of ['eth0', 'eth1']) {
    cable(near, link, far, link);
    for (const host of [near, far]) enslave(host, link);
  }
  for (const host of [near, far]) await startNameServer(host, 'a.cluster.local', [host.ipv4]);
  return { near, far };
}

export type NetworkHost = ReturnType<typeof makeHost>;

export function startNode(build: string, host: NetworkHost, options: AgentOptions) {
  const args = ['--node-name', host.node, '--metrics-listen', `:${ports.metrics}`, '--drain', '2'];
  return startAgentOf(build, { ...options, host, args: [...args, ...(options.args ?? [])] });
}

/** The names of a configuration's sessions that are meant to work. */
export function workingSessions(config): string[] {
  const namesIn = (node, key = '') => {
    if (typeof node !== 'object') return [];
    const isSessions = Array.isArray(node) && /session$|^probe$|^mesh$/.test(key);
    if (isSessions) return node.map(({ name }) => name);
    return Object.entries(node).flatMap(([childKey, child]) => namesIn(child, childKey));
  };
  return namesIn(config).filter((name) => !name.startsWith('failing-'));
}

/** Waits until each of these sessions is up and has received packets from now on. */
export async function expectMeasuring(agent: TestAgent, sessions: string[]) {
  const sum = (samples, series: string, session: string) =>
    samples
      .filter(({ name, labels }) => name === series && labels.session === session)
      .reduce((total, { value }) => total + value, 0);
  const received = (samples, session) => sum(samples, 'twamp_packets_received_total', session);
  const before = await agent.metrics();
  async function idleSessions() {
    const now = await agent.metrics();
    return sessions.filter(
      (name) =>
        sum(now, 'twamp_session_up', name) === 0 || received(now, name) <= received(before, name),
    );
  }
  await expect.poll(idleSessions, { interval: 250, timeout: 60_000 }).toEqual([]);
}
