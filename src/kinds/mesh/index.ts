// A mesh: STAMP sessions to peers that are listed in DNS or in the configuration.
import { agentRoot, checkEachEntry, configList, type Refuse } from '../../model/config-list.js';
import type { AgentMeshConfig } from '../../model/generated/types.js';
import { checkHost } from '../../model/host-checks.js';
import { agentKeys } from '../../model/key-lists.js';
import { checkLabels, checkThresholds } from '../../model/measurement-checks.js';
import { checkStream } from '../../model/stream-checks.js';
import type { RunnerContext } from '../../session/context.js';
import type { Kind, RunningKind } from '../../session/kind.js';
import { gauge, metric, type MetricSample } from '../../session/metrics.js';
import type { Measurement } from '../../session/results/index.js';
import { ListRunner } from '../../session/runner.js';
import { lightTraitsOf } from '../light/session.js';
import { MeshRunner } from './runner.js';

const meshes = configList('mesh', agentRoot, 'mesh');

export const kind: Kind = {
  sessionLists: () => [meshes],
  keyUsers: [{ list: meshes, keys: agentKeys }],
  check: (change) => checkEachEntry(change, meshes, checkMesh),
  start,
};

function checkMesh(mesh: AgentMeshConfig, refuse: Refuse): void {
  for (const peer of mesh.peer ?? []) checkHost(peer, ['peer', peer], refuse);
  const isStateful = mesh['stateful-reflector'] ?? true;
  const traits = lightTraitsOf({ ...mesh, protocol: 'stamp', 'stateful-reflector': isStateful });
  checkStream(mesh, traits, refuse);
  checkLabels(mesh.label, refuse);
  checkThresholds(mesh.thresholds, isStateful ? 'delay and loss' : 'delay', refuse);
}

const discoveryUp = gauge(
  'twamp_mesh_discovery_up',
  '1 if the last look-up of peers worked.',
  'session',
);
const listedPeers = gauge('twamp_mesh_peers', 'Addresses that discovery lists.', 'session');
const linkInfo = gauge(
  'twamp_mesh_link_info',
  'Always 1. Both ends of a link give it the same node_pair.',
  ...['session', 'source_node', 'peer_node', 'node_pair'],
);

function start(context: RunnerContext): RunningKind {
  const sender = new ListRunner(context.queue, meshes, (entry) => new MeshRunner(context, entry));
  const perMesh = (valueOf: (mesh: MeshRunner) => number): MetricSample[] =>
    sender.values().map((mesh) => [valueOf(mesh), { session: mesh.name }]);
  return {
    sender,
    metrics: [
      metric(discoveryUp, () => perMesh(({ listing }) => Number(listing.problem === undefined))),
      metric(listedPeers, () => perMesh(({ listing }) => listing.peers.length)),
      metric(linkInfo, () => nodePairs(context.measurements)),
    ],
    needsDrain: () => sender.values().length > 0,
  };
}

/** One sample for each pair of nodes, though a dual-stack pair has two measurements. */
function nodePairs(measurements: Iterable<Measurement>): MetricSample[] {
  const pairs = new Map<string, Record<string, string>>();
  for (const { name: session, labels } of measurements) {
    const { source_node, peer_node } = labels;
    if (!source_node || !peer_node) continue;
    const node_pair = [source_node, peer_node].sort().join(' <-> ');
    const pair = { session, source_node, peer_node, node_pair };
    pairs.set(JSON.stringify(pair), pair);
  }
  return [...pairs.values()].map((pair) => [1, pair]);
}
