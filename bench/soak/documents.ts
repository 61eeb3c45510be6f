// What the agents of a soak are configured with.
import { agentWith, light } from '../../test/support/documents.js';

export const identityPort = 9862;
const reflectorPorts = { 'twamp-light': 9001, stamp: 9002 };
const keys = { 'key-chain': [{ 'key-id': 'soak', 'secret-key': btoa('a long night') }] };

// Whatever an agent keeps for a time is kept for seconds, so that a minute reaches the plateau.
export const measurer = {
  'ietf-twamp:twamp': { client: keys },
  ...agentWith({ history: { 'max-age': 3, 'roll-up-age': 0 } }),
};

export const responder = {
  'ietf-twamp:twamp': { server: { ...keys, count: 10 } },
  ...agentWith({
    limits: { 'record-lifetime': 5 },
    owamp: { server: {} },
    light: {
      reflector: Object.entries(reflectorPorts).map(([protocol, port]) => ({
        name: protocol,
        protocol,
        stateful: true,
        refwait: 5,
        'udp-port': port,
      })),
    },
  }),
};

export const kinds = ['twamp', 'keyed', 'twamp-light', 'stamp', 'mesh', 'owamp'] as const;

export interface Session {
  kind: (typeof kinds)[number];
  name: string;
  address: string;
  interval: string;
  dscp: number;
}

const timing = { 'measurement-interval': '1', 'loss-timeout': '2' };

const streamOf = ({ name, interval, dscp }: Session) => ({
  name,
  'periodic-interval': interval,
  'test-packet-dscp': dscp,
  ...timing,
});

function fullTwamp({ kind, name, address, interval, dscp }: Session) {
  const connection = {
    name,
    'server-ip': address,
    'key-id': kind === 'keyed' ? 'soak' : undefined,
    'test-session-request': [{ name, 'reflector-ip': address, 'test-packet-dscp': dscp }],
  };
  // Left to find out whose numbers the replies have, the session may send an uncounted probe.
  const stateful = { 'stateful-reflector': true };
  const ours = Object.entries({ continuous: true, ...stateful, ...timing });
  const stream = {
    name,
    'number-of-packets': 0,
    'periodic-interval': interval,
    ...Object.fromEntries(ours.map(([leaf, value]) => [`twamp-agent:${leaf}`, value])),
  };
  return {
    'ietf-twamp:twamp': {
      client: { 'ctrl-connection': [connection] },
      'session-sender': { 'test-session': [stream] },
    },
  };
}

function documentOf(session: Session) {
  const { kind, address } = session;
  if (kind === 'twamp' || kind === 'keyed') return fullTwamp(session);
  const stream = streamOf(session);
  if (kind === 'owamp') {
    return agentWith({ owamp: { session: [{ ...stream, server: address, direction: 'both' }] } });
  }
  if (kind === 'mesh') {
    const ports = { 'reflector-udp-port': reflectorPorts.stamp, 'identity-port': identityPort };
    return agentWith({ mesh: [{ ...stream, ...ports, peer: [address] }] });
  }
  const reflector = { reflector: address, 'reflector-udp-port': reflectorPorts[kind] };
  return light({ ...stream, ...reflector, protocol: kind, 'stateful-reflector': true });
}

function merge(one, other) {
  if (Array.isArray(one)) return [...one, ...other];
  const members = Object.entries(other).map(([name, value]) => [
    name,
    name in one ? merge(one[name], value) : value,
  ]);
  return { ...one, ...Object.fromEntries(members) };
}

/** The measuring agent's whole configuration. */
export const configurationOf = (sessions: Session[]) =>
  sessions.map(documentOf).reduce(merge, measurer);
