// Many sessions of either kind, and the agent that answers them.
import { startAgent } from '../frame/agent.js';
import { cores } from '../frame/machine.js';
import { freeTcpPort, freeUdpPort, loopback } from '../frame/ports.js';
import { scratchFolder } from '../frame/processes.js';

export const sessionName = (index) => `session-${index}`;
const named = (count, leaves) =>
  Array.from({ length: count }, (_, index) => ({ name: sessionName(index), ...leaves }));

export const atRate = (packetsPerSecond) => ({ 'periodic-interval': String(1 / packetsPerSecond) });

const light = {
  freePort: freeUdpPort,
  answering: (port) => ({
    'twamp-agent:agent': {
      // The default is a fifth of what 10,000 sessions send from their one address.
      limits: { 'max-packet-rate-per-source': 100_000 },
      light: { reflector: [{ name: 'reflector', 'listen-ip': loopback, 'udp-port': port }] },
    },
  }),
  sending(count, port, stream) {
    const leaves = { reflector: loopback, 'reflector-udp-port': port, ...stream };
    return { 'twamp-agent:agent': { light: { session: named(count, leaves) } } };
  },
  list: 'twamp-agent:agent/light/session',
  entry: 'twamp-agent:session',
  results: 'results',
};

const endless = { 'number-of-packets': 0, 'twamp-agent:continuous': true };

const twamp = {
  freePort: freeTcpPort,
  answering: (port) => ({
    'ietf-twamp:twamp': {
      server: { 'server-tcp-port': port, 'twamp-agent:listen-ip': [loopback] },
    },
  }),
  sending(count, port, stream) {
    const connection = {
      name: 'connection',
      'server-ip': loopback,
      'server-tcp-port': port,
      'test-session-request': named(count, { 'reflector-ip': loopback }),
    };
    const leaves = 'number-of-packets' in stream ? stream : { ...endless, ...stream };
    return {
      'ietf-twamp:twamp': {
        client: { 'ctrl-connection': [connection] },
        'session-sender': { 'test-session': named(count, leaves) },
      },
    };
  },
  list: 'ietf-twamp:twamp/session-sender/test-session',
  entry: 'ietf-twamp:test-session',
  results: 'twamp-agent:results',
};

export const kinds = { Light: light, TWAMP: twamp };

const startDurable = (core, config, args = []) =>
  startAgent({ core, config, args: ['--state-dir', scratchFolder(), ...args] });

/** Starts the far agent, and returns it with the configuration that sends to it. */
export async function prepareLoad(kind, count, stream) {
  const port = await kind.freePort();
  const far = await startDurable(cores.far, kind.answering(port));
  return { far, config: kind.sending(count, port, stream) };
}

export const startSender = (config, args) => startDurable(cores.near, config, args);
