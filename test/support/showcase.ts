import { freePort, paths, startAgent, type AgentOptions } from './agent.js';

export const markup = '<img src=x onerror="document.title=1"> & a/b,c=d';

/** An agent that measures itself with every kind of row that the page and `status` can show. */
export async function startShowcase(options: AgentOptions = {}) {
  const [port, closedPort, controlPort] = [await freePort(), await freePort(), await freePort()];
  const quick = { 'periodic-interval': '0.02', 'measurement-interval': '0.2' };
  const session = (name: string, more = {}) => ({
    name,
    reflector: '127.0.0.1',
    'reflector-udp-port': port,
    protocol: 'stamp',
    ...quick,
    ...more,
  });
  const config = {
    'twamp-agent:agent': {
      light: {
        reflector: [{ name: 'own', protocol: 'stamp', stateful: true, 'udp-port': port }],
        session: [
          session(markup),
          session('off', { enabled: false }),
          session('silent', { 'reflector-udp-port': closedPort }),
        ],
      },
      mesh: [
        { name: 'ring', peer: ['127.0.0.2', '127.0.0.3'], 'reflector-udp-port': port, ...quick },
      ],
    },
    'ietf-twamp:twamp': {
      server: { 'server-tcp-port': controlPort },
      client: {
        'admin-state': true,
        'ctrl-connection': [
          {
            name: 'self',
            'server-ip': '127.0.0.1',
            'server-tcp-port': controlPort,
            'test-session-request': [{ name: 'full', 'reflector-ip': '127.0.0.1' }],
          },
        ],
      },
      'session-sender': {
        'test-session': [{ name: 'full', 'number-of-packets': 1, 'twamp-agent:continuous': true }],
      },
    },
  };
  const agent = await startAgent({
    config,
    ...options,
    args: ['--node-name', 'probe-1', ...(options.args ?? [])],
  });
  await agent.reaches(paths.lightSession('silent'), 'no-replies');
  await agent.reaches(paths.lightSession(markup), 'running');
  await agent.reaches(paths.twampSession('full'), 'running');
  return { ...agent, session, port };
}
