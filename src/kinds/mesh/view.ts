import type { AgentMeshConfig, AgentMeshState } from '../../model/generated/types.js';
import { agentEntryPrefix, lastErrorsOf, type KindView } from '../../model/kind-view.js';

const root = 'twamp-agent:agent';

export const view: KindView = {
  root,
  fields: (results) => `mesh(name;last-error;member(address;node;${results}))`,
  sessions(tree) {
    const meshes: readonly (AgentMeshConfig & AgentMeshState)[] = tree[root]?.mesh ?? [];
    return meshes.flatMap(({ name, member = [] }) =>
      [...member].map(({ address, node, results }) => ({
        name,
        protocol: 'stamp',
        peer: address,
        pathPrefix: `${agentEntryPrefix('mesh', name)}member=${encodeURIComponent(address)}/`,
        results,
        peerOf: { noun: 'mesh', member: address, node },
      })),
    );
  },
  problems: (tree) => lastErrorsOf('Mesh', tree[root]?.mesh),
};
