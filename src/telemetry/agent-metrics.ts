import { version, type Agent, type ConfigFollower } from '../agent/index.js';
import type { Drain } from './drain.js';
import type { MetricSet } from './metric-set.js';

const statuses = [
  ...['pending', 'running', 'no-replies', 'unreachable'],
  ...['finished', 'stopped', 'failed'],
];

export function addAgentMetrics(metrics: MetricSet, agent: Agent, drain: Drain): void {
  const { system, engine, nodeName: node } = agent;
  metrics.gauge('twamp_agent_info', 'Always 1.', ['version', 'node', 'driver'], () => [
    [1, { version, node, driver: engine.driver.name }],
  ]);
  metrics.gauge(
    'twamp_agent_draining',
    '1 once the agent has said goodbye.',
    [],
    () => drain.hasBegun,
  );
  metrics.gauge('twamp_sessions', 'Sessions, by status.', ['status'], () => {
    const counts = new Map(statuses.map((status) => [status, 0]));
    for (const { status } of agent.measurements) counts.set(status, (counts.get(status) ?? 0) + 1);
    return [...counts].map(([status, count]) => [count, { status }]);
  });
  metrics.gauge(
    'twamp_engine_stalled',
    "1 while a packet thread hangs, when its sessions' series stand still.",
    [],
    () => engine.isStalled,
  );
  metrics.gauge(
    'twamp_engine_busy_ratio',
    'The share of the last half second in which the busiest packet thread was awake.',
    [],
    () => engine.busyShare,
  );
  metrics.gauge(
    'twamp_clock_synchronized',
    "1 while the kernel holds this host's clock to be synchronised.",
    [],
    () => system.clock.synchronized,
  );
  metrics.gauge('twamp_clock_error_seconds', "A synchronised clock's estimated error.", [], () =>
    system.clock.synchronized ? system.clock.estimatedError : undefined,
  );
  metrics.counter(
    'twamp_clock_steps_total',
    'Steps of the wall clock.',
    [],
    () => system.clockSteps,
  );
}

export function addControlMetrics(metrics: MetricSet, { runners }: Agent): void {
  const { twampClient: client, twampServer: server, owamp } = runners;
  metrics.gauge('twamp_control_connections', 'Open control connections.', ['role'], () => [
    [client.connections + owamp.clientConnections, { role: 'client' }],
    [server.connections + owamp.server.connections, { role: 'server' }],
  ]);
  metrics.counter(
    'twamp_control_refusals_total',
    'Connections and requests that the server turned away.',
    ['protocol', 'reason'],
    () =>
      Object.entries({ twamp: server, owamp: owamp.server }).flatMap(([protocol, { refusals }]) =>
        [...refusals.byReason].map(([reason, count]) => [count, { protocol, reason }] as const),
      ),
  );
  metrics.gauge(
    'twamp_reflector_sessions',
    'Negotiated sessions that this agent reflects.',
    [],
    () => server.sessions,
  );
  metrics.gauge(
    'twamp_owamp_server_sessions',
    'Test sessions that the OWAMP server has granted.',
    [],
    () => owamp.server.usage?.sessions,
  );
  metrics.gauge(
    'twamp_owamp_server_bandwidth_bytes',
    'Octets a second that are set aside for them.',
    [],
    () => owamp.server.usage?.octetsPerSecond,
  );
  metrics.gauge(
    'twamp_owamp_server_records',
    'Packets whose records have room set aside.',
    [],
    () => owamp.server.usage?.records,
  );
}

interface ReflectorCounts {
  labels: Record<string, string>;
  sentPackets: number;
  drops: Iterable<[reason: string, count: number]>;
}

export function addReflectorMetrics(metrics: MetricSet, { runners }: Agent): void {
  const { twampServer: server, reflectors } = runners;
  const negotiated = { reflector: '', protocol: 'twamp' };
  const light = (): ReflectorCounts[] =>
    [...reflectors.values()].map(({ config: { name, protocol }, counters }) => ({
      labels: { reflector: name, protocol },
      ...counters,
    }));

  metrics.counter(
    'twamp_reflected_packets_total',
    'Test packets answered.',
    ['reflector', 'protocol'],
    () => [
      [server.reflectedPackets, negotiated],
      ...light().map(({ sentPackets, labels }) => [sentPackets, labels] as const),
    ],
  );
  metrics.counter(
    'twamp_dropped_packets_total',
    'Test packets that a reflector did not answer.',
    ['reflector', 'protocol', 'reason'],
    () =>
      [{ labels: negotiated, drops: server.drops }, ...light()].flatMap(({ labels, drops }) =>
        [...drops].map(([reason, count]) => [count, { ...labels, reason }] as const),
      ),
  );
}

export function addMeshMetrics(metrics: MetricSet, { runners, measurements }: Agent): void {
  metrics.gauge(
    'twamp_mesh_discovery_up',
    '1 if the last look-up of peers worked.',
    ['session'],
    () =>
      [...runners.meshes.values()].map(({ name, discovery }) => [
        Number(discovery.up),
        { session: name },
      ]),
  );
  metrics.gauge('twamp_mesh_peers', 'Addresses that discovery lists.', ['session'], () =>
    [...runners.meshes.values()].map(({ name, discovery }) => [
      discovery.listed,
      { session: name },
    ]),
  );
  metrics.gauge(
    'twamp_mesh_link_info',
    'Always 1. Both ends of a link give it the same node_pair.',
    ['session', 'source_node', 'peer_node', 'node_pair'],
    () => {
      const links = new Map<string, Record<string, string>>();
      for (const { name: session, labels } of measurements) {
        const { source_node, peer_node } = labels;
        if (!source_node || !peer_node) continue;
        const node_pair = [source_node, peer_node].sort().join(' <-> ');
        const link = { session, source_node, peer_node, node_pair };
        links.set(JSON.stringify(link), link);
      }
      return [...links.values()].map((link) => [1, link]);
    },
  );
}

export function addReloadMetrics(metrics: MetricSet, file: ConfigFollower): void {
  metrics.gauge(
    'twamp_config_reload_successful',
    '0 while the configuration file holds something that was refused.',
    [],
    () => file.problem === undefined,
  );
  metrics.counter('twamp_config_reloads_total', 'Reloads of the file.', ['result'], () =>
    Object.entries(file.reloads).map(([result, count]) => [count, { result }]),
  );
  metrics.gauge(
    'twamp_config_reload_timestamp_seconds',
    'When the file was last applied, in Unix time.',
    [],
    () => file.appliedAt.getTime() / 1000,
  );
}
