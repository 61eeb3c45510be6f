// Small configuration documents, and an agent that reflects for itself.
import { freePort, startAgent, type AgentOptions } from './agent.js';

export const agentWith = (members: object) => ({ 'twamp-agent:agent': members });

export const light = (...session: object[]) => agentWith({ light: { session } });

export const stampReflector = (port: number, more = {}) => ({
  name: `port-${port}`,
  'udp-port': port,
  protocol: 'stamp',
  stateful: true,
  ...more,
});

export const stampSession = (port: number, name: string, more = {}) => ({
  name,
  reflector: '127.0.0.1',
  'reflector-udp-port': port,
  protocol: 'stamp',
  'periodic-interval': '0.02',
  ...more,
});

/** A whole ietf-twamp session against the agent's own server. */
export const twampSession = (port: number, name: string, sender = {}) => ({
  'ietf-twamp:twamp': {
    server: { 'server-tcp-port': port },
    client: {
      'ctrl-connection': [
        {
          name: 'self',
          'server-ip': '127.0.0.1',
          'server-tcp-port': port,
          'test-session-request': [{ name, 'reflector-ip': '127.0.0.1' }],
        },
      ],
    },
    'session-sender': {
      'test-session': [
        {
          name,
          'number-of-packets': 1,
          'periodic-interval': '0.02',
          'twamp-agent:continuous': true,
          ...sender,
        },
      ],
    },
  },
});

/** An agent with a STAMP reflector, and a way to add sessions to it. */
export async function startReflecting(options: AgentOptions = {}) {
  const port = await freePort();
  const agent = await startAgent(options);
  await agent.configure(agentWith({ light: { reflector: [stampReflector(port)] } }));
  const add = (name: string, more = {}) => agent.configure(light(stampSession(port, name, more)));
  return { agent, port, add };
}
