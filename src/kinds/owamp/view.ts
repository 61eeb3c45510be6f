import type {
  OwampServerConfig,
  OwampServerState,
  OwampSessionConfig,
  OwampSessionState,
} from '../../model/generated/types.js';
import { agentEntryPrefix, type KindView } from '../../model/kind-view.js';

const root = 'twamp-agent:agent';

export const view: KindView = {
  root,
  fields: (results) =>
    `owamp(server/last-error;session(name;server;${results};member(name;${results})))`,
  sessions(tree) {
    const sessions: readonly (OwampSessionConfig & OwampSessionState)[] =
      tree[root]?.owamp?.session ?? [];
    return sessions.map(({ name, server, results, member }) => ({
      name,
      protocol: 'owamp',
      peer: server,
      pathPrefix: agentEntryPrefix('owamp/session', name),
      results,
      links: member,
      isOneWay: true,
    }));
  },
  problems(tree) {
    const server: (OwampServerConfig & OwampServerState) | undefined = tree[root]?.owamp?.server;
    return server?.['last-error'] ? [`OWAMP server: ${server['last-error']}`] : [];
  },
};
