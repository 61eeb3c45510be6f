import { paths, startAgent, type AgentOptions } from '../support/agent.js';
import { twampAgent } from '../support/processes.js';

export const protocols = ['twamp', 'twamp-light', 'stamp'];

/** The UDP port of the far agent's reflector for each protocol that does not negotiate one. */
export const reflectorPorts = { 'twamp-light': 9001, stamp: 9002 };

/** An agent that answers all three protocols, statefully, and OWAMP. */
export const startResponder = (host, options: AgentOptions = {}) =>
  startAgent({
    ...options,
    host,
    config: {
      'ietf-twamp:twamp': { server: { 'server-tcp-port': 862 } },
      'twamp-agent:agent': {
        owamp: { server: { 'server-tcp-port': 861 } },
        light: {
          reflector: ['twamp-light', 'stamp'].map((protocol) => ({
            name: protocol,
            protocol,
            stateful: true,
            'udp-port': reflectorPorts[protocol],
          })),
        },
      },
    },
  });

/** The command line of a `ping` to `startResponder`'s agent, in one of `protocols` or `owamp`. */
export function pingCommand(address: string, protocol: string, flags: string[]) {
  const port = reflectorPorts[protocol] ?? (protocol === 'owamp' ? 861 : 862);
  const host = address.includes(':') ? `[${address}]` : address;
  const mode = {
    'twamp-light': ['--light', '--stateful'],
    stamp: ['--stamp', '--stateful'],
    owamp: ['--one-way'],
  };
  return [...twampAgent, 'ping', `${host}:${port}`, ...(mode[protocol] ?? []), ...flags];
}

/** Runs that `ping` on a host, and returns its results. */
export const pingFrom = async (
  host,
  address: string,
  protocol: string,
  flags: string[],
  env = {},
) => JSON.parse(await host.succeed(pingCommand(address, protocol, [...flags, '--json']), { env }));

interface Session {
  protocol: string;
  address: string;
  /** Without it the session does not end. */
  count?: number;
  interval: string;
  dscp?: number;
  /** Leaves of the measurement, by their bare names. */
  measurement?: object;
}

let sessions = 0;

/** Adds a session to an agent, and returns its name and RESTCONF path. */
export async function addSession(agent, session: Session) {
  const name = `session-${++sessions}`;
  const isFull = session.protocol === 'twamp';
  await agent.configure((isFull ? fullTwamp : light)(name, session));
  const path = (isFull ? paths.twampSession : paths.lightSession)(name);
  const remove = () =>
    agent.delete(isFull ? `ietf-twamp:twamp/client/ctrl-connection=${name}` : path);
  return { name, path, remove };
}

function fullTwamp(name, { address, count, interval, dscp = 0, measurement = {} }: Session) {
  const request = {
    name,
    'reflector-ip': address,
    'test-packet-dscp': dscp,
  };
  // Left to find out whose numbers the replies have, the session may send an uncounted probe.
  const stateful = { 'stateful-reflector': true };
  const ours = Object.entries({ continuous: count === undefined, ...stateful, ...measurement });
  const stream = {
    name,
    'number-of-packets': count ?? 0,
    'periodic-interval': interval,
    ...Object.fromEntries(ours.map(([leaf, value]) => [`twamp-agent:${leaf}`, value])),
  };
  return {
    'ietf-twamp:twamp': {
      client: {
        'ctrl-connection': [{ name, 'server-ip': address, 'test-session-request': [request] }],
      },
      'session-sender': { 'test-session': [stream] },
    },
  };
}

function light(name, { protocol, address, count, interval, dscp, measurement }: Session) {
  const session = {
    name,
    protocol,
    reflector: address,
    'reflector-udp-port': reflectorPorts[protocol],
    'stateful-reflector': true,
    'number-of-packets': count,
    'periodic-interval': interval,
    'test-packet-dscp': dscp,
    stamp: protocol === 'stamp' ? { 'class-of-service': {} } : undefined,
    ...measurement,
  };
  return { 'twamp-agent:agent': { light: { session: [session] } } };
}

export const countUdp = (host) =>
  host.nft(`table ip truth {
    counter sent {}
    counter returned {}
    chain leaving { type filter hook output priority 0; oifname eth0 ip protocol udp counter name sent; }
    chain coming { type filter hook input priority 0; iifname eth0 ip protocol udp counter name returned; }
  }`);
