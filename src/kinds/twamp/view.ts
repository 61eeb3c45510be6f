import type {
  RootConfig,
  SessionSenderTestSessionConfig,
  SessionSenderTestSessionState,
  TwampServerConfig,
  TwampServerState,
} from '../../model/generated/types.js';
import type { KindView } from '../../model/kind-view.js';

const root = 'ietf-twamp:twamp';

export const view: KindView = {
  root,
  fields: (results) =>
    [
      'client/ctrl-connection(server-ip;test-session-request(name;reflector-ip))',
      'server/twamp-agent:last-error',
      `session-sender/test-session(name;twamp-agent:${results};twamp-agent:member(name;${results}))`,
    ].join(';'),
  sessions(tree) {
    const peers = peersByName(tree);
    const sessions: readonly (SessionSenderTestSessionConfig & SessionSenderTestSessionState)[] =
      tree[root]?.['session-sender']?.['test-session'] ?? [];
    return sessions.map(({ name, ...state }) => ({
      name,
      protocol: 'twamp',
      peer: peers.get(name) ?? '',
      pathPrefix: `${root}/session-sender/test-session=${encodeURIComponent(name)}/twamp-agent:`,
      results: state['twamp-agent:results'],
      links: state['twamp-agent:member'],
    }));
  },
  problems(tree) {
    const server: (TwampServerConfig & TwampServerState) | undefined = tree[root]?.server;
    const error = server?.['twamp-agent:last-error'];
    return error ? [`TWAMP server: ${error}`] : [];
  },
};

function peersByName(tree: RootConfig): Map<string, string> {
  const peers = new Map<string, string>();
  for (const connection of tree[root]?.client?.['ctrl-connection'] ?? []) {
    for (const { name, 'reflector-ip': reflector } of connection['test-session-request'] ?? []) {
      // An all-zero address stands for the control connection's (RFC 5357 section 3.5).
      peers.set(name, /[^0.:]/.test(reflector) ? reflector : connection['server-ip']);
    }
  }
  return peers;
}
