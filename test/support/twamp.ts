// ietf-twamp documents for tests, and an agent's view of them.
import { expect } from 'vitest';
import { freePort, paths, type TestAgent } from './agent.js';
import { key } from './perfsonar.js';

export const twamp = 'ietf-twamp:twamp';
export const connectionPath = `${twamp}/client/ctrl-connection=peer`;
export const requestPath = (name: string) => `${connectionPath}/test-session-request=${name}`;

export const keyChain = (passPhrase = key.passPhrase, id = key.id) => [
  { 'key-id': id, 'secret-key': Buffer.from(passPhrase).toString('base64') },
];

/** A key for a connection, and one mode to use it in. */
export const inMode = (mode: string, passPhrase?: string, id = key.id) => ({
  client: {
    'key-chain': keyChain(passPhrase, id),
    'mode-preference-chain': [{ priority: 0, mode }],
  },
  connection: { 'key-id': id },
});

export const continuous = { 'twamp-agent:continuous': true };

interface ClientParts {
  address?: string;
  client?: object;
  connection?: object;
  /** By name: further leaves of each session's two entries. */
  sessions?: Record<string, { request?: object; sender?: object }>;
}

/** One ctrl-connection, `peer`, whose sessions send 10 packets 10 ms apart unless told otherwise. */
export function clientDocument(port: number, parts: ClientParts = {}) {
  const { address = '127.0.0.1', client, connection, sessions = { a: {} } } = parts;
  const entries = Object.entries(sessions);
  const requests = entries.map(([name, { request }]) => ({
    name,
    'reflector-ip': address,
    ...request,
  }));
  const senders = entries.map(([name, { sender = {} }]) => ({
    name,
    'number-of-packets': 10,
    ...('lambda' in sender ? {} : { 'periodic-interval': '0.01' }),
    ...sender,
  }));
  const peer = { name: 'peer', 'server-ip': address, 'server-tcp-port': port, ...connection };
  return {
    [twamp]: {
      client: { ...client, 'ctrl-connection': [{ ...peer, 'test-session-request': requests }] },
      'session-sender': { 'test-session': senders },
    },
  };
}

/** Replaces whatever ran before with a fresh client. */
export async function runClient(agent: TestAgent, port: number, parts?: ClientParts) {
  await agent.put(twamp, { [twamp]: {} });
  await agent.put(twamp, clientDocument(port, parts));
}

/** Replaces whatever ran before with a server on loopback, and returns its port. */
export async function runServer(agent: TestAgent, server: object = {}, reflector: object = {}) {
  const port = await freePort();
  const where = { 'server-tcp-port': port, 'twamp-agent:listen-ip': ['127.0.0.1', '::1'] };
  await agent.put(twamp, { [twamp]: {} });
  await agent.put(twamp, {
    [twamp]: { server: { ...where, count: 10, ...server }, 'session-reflector': reflector },
  });
  await expect.poll(() => agent.get(`${twamp}/server/twamp-agent:listening`)).toBe(true);
  return port;
}

export const reaches = (agent: TestAgent, name: string, status: string) =>
  agent.reaches(paths.twampSession(name), status);

/** The sessions that an agent reflects. */
export const reflected = async (agent: TestAgent) =>
  (await agent.get(twamp))['session-reflector']?.['test-session'] ?? [];

export const refusals = async (agent: TestAgent, reason: string) =>
  (await agent.metric('twamp_control_refusals_total', { reason })) ?? 0;
