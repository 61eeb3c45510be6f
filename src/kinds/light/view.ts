import type { LightSessionConfig, LightSessionState } from '../../model/generated/types.js';
import { agentEntryPrefix, lastErrorsOf, type KindView } from '../../model/kind-view.js';

const root = 'twamp-agent:agent';

export const view: KindView = {
  root,
  fields: (results) =>
    `light(reflector(name;last-error);session(name;reflector;protocol;${results};member(name;${results})))`,
  sessions(tree) {
    const sessions: readonly (LightSessionConfig & LightSessionState)[] =
      tree[root]?.light?.session ?? [];
    return sessions.map(({ name, protocol = 'twamp-light', reflector, results, member }) => ({
      name,
      protocol,
      peer: reflector,
      pathPrefix: agentEntryPrefix('light/session', name),
      results,
      links: member,
    }));
  },
  problems: (tree) => lastErrorsOf('Reflector', tree[root]?.light?.reflector),
};
